import { isDeepStrictEqual } from 'node:util';
import { type Composition, formKey, toComposition } from '../../composing/composition.js';
import type { OpenDraft } from '../../composing/drafts.js';
import { deleteAudience, formOfMailing, saveAudience, useAudience } from '../../composing/reuse.js';
import { newId } from '../../database/id.js';
import { PagepostError } from '../../error.js';
import { findByKey } from '../../outbox/queue.js';
import { changesSince, describeAudience } from '../../sending/draft.js';
import { scheduledTime } from '../../sending/schedule.js';
import { checkNotEmpty, queueDraft, queueTest } from '../../sending/send-page.js';
import type { Fields, Reply, Route, Visit } from '../route.js';
import { type ComposeState, composeScreen } from './compose-screen.js';
import { previewCopy } from './drafts.js';
import { ownMailing } from './mailings.js';

/** The parameters of MediaWiki's EmailPage extension, so that its links go on working. */
const EMAILPAGE = {
  title: 'page',
  to: 'to',
  cc: 'cc',
  group: 'groups',
  subject: 'subject',
  message: 'message',
  textonly: 'textOnly',
  css: 'css',
  record: 'records',
};

function withEmailPageNames({ fields, sender }: Visit): Fields {
  const renamed = Object.entries(EMAILPAGE).flatMap(([old, name]) =>
    fields[`ea-${old}`] ? [[name, fields[`ea-${old}`]]] : [],
  );
  const isOwn = sender.email !== undefined && String(fields['ea-from']).toLowerCase() === sender.email.toLowerCase();
  return {
    ...Object.fromEntries(renamed),
    ...(isOwn && { from: 'me' }),
    ...(fields['ea-group'] === 'user' && { groups: '*' }),
    ...fields,
  };
}

/** Runs `work`, and on a mistake shows the form again with all that was typed. */
async function keepingForm(visit: Visit, state: ComposeState, work: () => Promise<Reply | undefined>): Promise<Reply> {
  try {
    return (await work()) ?? (await composeScreen(visit, state));
  } catch (error) {
    if (!(error instanceof PagepostError)) throw error;
    return composeScreen(visit, { ...state, problem: error });
  }
}

function confirmation(visit: Visit, draft: OpenDraft, changes: string[]): Reply {
  const { id, page, roster, warnings, fingerprint, order, audience, content } = draft;
  const data = {
    ...{ id, page, warnings, fingerprint, changes },
    recipientCount: roster.recipientCount,
    skippedCount: roster.skippedCount,
    audience: describeAudience(audience),
    copy: previewCopy(draft, ''),
    attachments: order.attachments,
    unsubscribe: content.unsubscribe,
    sendAt: scheduledTime(order),
    undoSeconds: visit.parts.settings.screens.undoSeconds,
  };
  return { view: 'confirm', title: 'Ready to send?', data };
}

/** Queues the form, unless there is something that the sender has yet to see and agree to. */
async function send(visit: Visit, state: ComposeState, isConfirmed: boolean): Promise<Reply> {
  const { parts, drafts, sender } = visit;
  const { form } = state;
  const idempotencyKey = formKey(form);
  const earlier = await findByKey(parts, sender, idempotencyKey);
  if (earlier) return { redirect: `mailings/${earlier.id}` };

  const draft = await drafts.make(form, sender);
  state.draft = draft;
  await checkNotEmpty(draft);
  const changes = changesSince(visit.text('fingerprint'), draft.fingerprint);
  const isSimple = draft.roster.recipientCount === 1 && !draft.roster.skippedCount && !draft.warnings.length;
  if (changes.length || !(isConfirmed || isSimple)) return confirmation(visit, draft, changes);
  const afterSeconds = parts.settings.screens.undoSeconds;
  const { id } = await queueDraft(
    parts,
    { ...draft, order: { ...draft.order, idempotencyKey } },
    { form, afterSeconds },
  );
  return { redirect: `mailings/${id}` };
}

async function act(visit: Visit, state: ComposeState): Promise<Reply | undefined> {
  const { parts, drafts, sender, text } = visit;
  const action = text('action') || (visit.fields['ea-send'] ? 'send' : 'look');
  if (action === 'send') return send(visit, state, false);
  if (action === 'use') state.form = { ...state.form, ...(await useAudience(parts, sender, text('audience'))) };
  if (action === 'save')
    state.notice = `Saved the audience “${(await saveAudience(parts, sender, text('audienceName'), state.form)).name}”.`;
  if (action === 'forget') {
    await deleteAudience(parts, sender, text('audience'));
    state.notice = 'The saved audience is deleted.';
  }
  const open = action === 'look' ? drafts.peek(text('draft'), sender) : undefined;
  state.draft = open && isDeepStrictEqual(open.form, state.form) ? open : await drafts.make(state.form, sender);
  state.showPeople = action === 'preview' || text('look') !== '';
  if (action === 'test') {
    await queueTest(parts, state.draft, state.draft.roster.find(text('as')));
    state.notice = `A test for ${sender.email} is queued.`;
  }
  return undefined;
}

async function startingForm(visit: Visit): Promise<Composition> {
  const { parts, drafts, sender, text } = visit;
  if (text('draft')) return drafts.form(text('draft'), sender);
  const form = text('again')
    ? await formOfMailing(parts, sender, (await ownMailing(visit, text('again'))).id)
    : toComposition(withEmailPageNames(visit));
  return { ...form, idempotencyKey: newId() };
}

export const composeRoutes: Route[] = [
  {
    method: 'get',
    path: '/compose',
    access: 'send',
    async screen(visit) {
      const state: ComposeState = {
        form: await startingForm(visit),
        showPeople: visit.text('ea-show') + visit.text('show') !== '',
      };
      return keepingForm(visit, state, async () => {
        if (state.form.page) state.draft = await visit.drafts.make(state.form, visit.sender);
        return undefined;
      });
    },
  },
  {
    method: 'post',
    path: '/compose',
    access: 'send',
    takesFiles: true,
    screen(visit) {
      // The answers about one file say nothing about the next.
      const answers = visit.uploaded.includes('file') && { encoding: '', column: '', sheet: '' };
      const state = { form: toComposition({ ...withEmailPageNames(visit), ...answers }) };
      return keepingForm(visit, state, () => act(visit, state));
    },
  },
  {
    method: 'post',
    path: '/confirm',
    access: 'send',
    async screen(visit) {
      const state = { form: await visit.drafts.form(visit.text('draft'), visit.sender) };
      return keepingForm(visit, state, () => send(visit, state, true));
    },
  },
];
