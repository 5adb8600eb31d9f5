import { isDeepStrictEqual } from 'node:util';
import { PagepostError } from '../../base/error.js';
import { newId } from '../../base/id.js';
import { findByKey } from '../../outbox/queue.js';
import { changesSince, describeAudience } from '../../sending/draft.js';
import type { OpenDraft } from '../../sending/form/draft-cache.js';
import { type Form, formKey, parseForm } from '../../sending/form/form.js';
import { deleteAudience, formOfMailing, saveAudience, useAudience } from '../../sending/form/reuse.js';
import { scheduledTime } from '../../sending/schedule.js';
import { checkNotEmpty, queueDraft, queueTest } from '../../sending/send-page.js';
import type { Fields, Route, RouteContext, RouteResult } from '../route.js';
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

function withEmailPageNames({ fields, sender }: RouteContext): Fields {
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
async function keepingForm(
  context: RouteContext,
  state: ComposeState,
  work: () => Promise<RouteResult | undefined>,
): Promise<RouteResult> {
  try {
    return (await work()) ?? (await composeScreen(context, state));
  } catch (error) {
    if (!(error instanceof PagepostError)) throw error;
    return composeScreen(context, { ...state, problem: error });
  }
}

function confirmation(context: RouteContext, draft: OpenDraft, changes: string[]): RouteResult {
  const { id, page, recipientList, warnings, fingerprint, request, audience, content } = draft;
  const data = {
    ...{ id, page, warnings, fingerprint, changes },
    recipientCount: recipientList.recipientCount,
    skippedCount: recipientList.skippedCount,
    audience: describeAudience(audience),
    copy: previewCopy(draft, ''),
    attachments: request.attachments,
    unsubscribe: content.unsubscribe,
    sendAt: scheduledTime(request),
    undoSeconds: context.parts.settings.screens.undoSeconds,
  };
  return { view: 'confirm', title: 'Ready to send?', data };
}

/** Queues the form, unless there is something that the sender has yet to see and agree to. */
async function send(context: RouteContext, state: ComposeState, isConfirmed: boolean): Promise<RouteResult> {
  const { parts, drafts, sender } = context;
  const { form } = state;
  const idempotencyKey = formKey(form);
  const earlier = await findByKey(parts, sender, idempotencyKey);
  if (earlier) return { redirect: `mailings/${earlier.id}` };

  const draft = await drafts.make(form, sender);
  state.draft = draft;
  await checkNotEmpty(draft);
  const changes = changesSince(context.text('fingerprint'), draft.fingerprint);
  const isSimple =
    draft.recipientList.recipientCount === 1 && !draft.recipientList.skippedCount && !draft.warnings.length;
  if (changes.length || !(isConfirmed || isSimple)) return confirmation(context, draft, changes);
  const afterSeconds = parts.settings.screens.undoSeconds;
  const { id } = await queueDraft(
    parts,
    { ...draft, request: { ...draft.request, idempotencyKey } },
    { form, afterSeconds },
  );
  return { redirect: `mailings/${id}` };
}

async function act(context: RouteContext, state: ComposeState): Promise<RouteResult | undefined> {
  const { parts, drafts, sender, text } = context;
  const action = text('action') || (context.fields['ea-send'] ? 'send' : 'look');
  if (action === 'send') return send(context, state, false);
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
    await queueTest(parts, state.draft, state.draft.recipientList.find(text('as')));
    state.notice = `A test for ${sender.email} is queued.`;
  }
  return undefined;
}

async function startingForm(context: RouteContext): Promise<Form> {
  const { parts, drafts, sender, text } = context;
  if (text('draft')) return drafts.form(text('draft'), sender);
  const form = text('again')
    ? await formOfMailing(parts, sender, (await ownMailing(context, text('again'))).id)
    : parseForm(withEmailPageNames(context));
  return { ...form, idempotencyKey: newId() };
}

export const composeRoutes: Route[] = [
  {
    method: 'get',
    path: '/compose',
    access: 'send',
    async screen(context) {
      const state: ComposeState = {
        form: await startingForm(context),
        showPeople: context.text('ea-show') + context.text('show') !== '',
      };
      return keepingForm(context, state, async () => {
        if (state.form.page) state.draft = await context.drafts.make(state.form, context.sender);
        return undefined;
      });
    },
  },
  {
    method: 'post',
    path: '/compose',
    access: 'send',
    takesFiles: true,
    screen(context) {
      // The answers about one file say nothing about the next.
      const answers = context.uploaded.includes('file') && { encoding: '', column: '', sheet: '' };
      const state = { form: parseForm({ ...withEmailPageNames(context), ...answers }) };
      return keepingForm(context, state, () => act(context, state));
    },
  },
  {
    method: 'post',
    path: '/confirm',
    access: 'send',
    async screen(context) {
      const state = { form: await context.drafts.form(context.text('draft'), context.sender) };
      return keepingForm(context, state, () => send(context, state, true));
    },
  },
];
