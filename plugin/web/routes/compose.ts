import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { newId } from '../../base/id.js';
import type { Form } from '../../sending/form/form.js';
import { parseForm } from '../../sending/form/form.js';
import type { Fields, Route, RouteContext, RouteResult } from '../route.js';
import type { ComposeState } from '../screens/compose.js';
import { composeScreen, confirmScreen } from '../screens/compose.js';
import { untickedIn } from '../screens/filter.js';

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

function withEmailPageNames({ fields, actor }: RouteContext): Fields {
  const renamed = Object.entries(EMAILPAGE).flatMap(([old, name]) =>
    fields[`ea-${old}`] ? [[name, fields[`ea-${old}`]]] : [],
  );
  const isOwn = actor.email !== undefined && String(fields['ea-from']).toLowerCase() === actor.email.toLowerCase();
  return {
    ...Object.fromEntries(renamed),
    ...(isOwn && { from: 'me' }),
    ...(fields['ea-group'] === 'user' && { groups: '*' }),
    ...fields,
  };
}

/** The answers about one file or sheet say nothing about the next, so they are emptied. */
function staleAnswers({ uploaded, fields, text }: RouteContext): Fields {
  const aboutColumns = { column: '', headingLine: '', nameColumns: '' };
  if (uploaded.includes('file')) return { ...aboutColumns, encoding: '', sheet: '' };
  return fields.shownSheet !== undefined && text('shownSheet') !== text('sheet') ? aboutColumns : {};
}

function postedForm(context: RouteContext): Form {
  const { text, fields } = context;
  return parseForm({
    ...withEmailPageNames(context),
    ...staleAnswers(context),
    unticked: untickedIn(fields),
    ...(text('useRecords') && { records: text('useRecords'), allRecords: false }),
    ...(fields.repeatEvery === '' && { repeat: '' }),
    ...(text('useEachRow') && { eachRow: true }),
  });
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

async function submit(context: RouteContext, state: ComposeState, isConfirmed: boolean): Promise<RouteResult> {
  const { app, actor, text } = context;
  const result = await app.submitForm(actor, state.form, {
    fingerprint: text('fingerprint'),
    isConfirmed,
    onDraft(draft) {
      state.draft = draft;
    },
  });
  if ('draft' in result) return confirmScreen(context, state.form, result);
  return { redirect: `${'repeat' in result ? 'series' : 'mailings'}/${result.id}` };
}

/** Does what the button that was pressed asks for. */
async function act(context: RouteContext, state: ComposeState): Promise<RouteResult | undefined> {
  const { app, actor, text } = context;
  const action = text('action') || (context.fields['ea-send'] ? 'send' : 'look');
  if (action === 'send') return submit(context, state, false);
  if (action === 'use') state.form = { ...state.form, ...(await app.getAudience(actor, text('audience'))) };
  if (action === 'save') {
    const { name } = await app.saveAudience(actor, text('audienceName'), state.form, {
      shared: text('shareAudience') !== '',
    });
    state.notice = t('Saved the audience “{name}”.', { name });
  }
  if (action === 'forget') {
    await app.deleteAudience(actor, text('audience'));
    state.notice = t('The saved audience is deleted.');
  }
  state.draft = await app.createDraft(actor, state.form, action === 'look' ? text('draft') : '');
  state.showPeople = action === 'preview' || text('look') !== '';
  if (action === 'test') {
    const { audience: address } = await app.sendDraftTest(actor, state.draft.id, text('as'));
    state.notice = t('A test for {address} is queued.', { address });
  }
  return undefined;
}

async function startingForm(context: RouteContext): Promise<Form> {
  const { app, actor, text } = context;
  if (text('draft')) return app.getDraftForm(actor, text('draft'));
  if (text('edit')) return app.getSeriesForm(actor, text('edit'));
  const form = text('again') ? await app.getMailingForm(actor, text('again')) : parseForm(withEmailPageNames(context));
  const since = text('since') && text('again') ? [text('again')] : [];
  return { ...form, exceptMailings: [...form.exceptMailings, ...since], idempotencyKey: newId() };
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
        if (state.form.page) state.draft = await context.app.createDraft(context.actor, state.form);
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
      const state = { form: postedForm(context) };
      return keepingForm(context, state, () => act(context, state));
    },
  },
  {
    method: 'post',
    path: '/confirm',
    access: 'send',
    async screen(context) {
      const state = { form: await context.app.getDraftForm(context.actor, context.text('draft')) };
      return keepingForm(context, state, () => submit(context, state, true));
    },
  },
];
