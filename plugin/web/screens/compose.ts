import type { DraftSummary } from '../../app/open-draft.js';
import type { Confirmation } from '../../app/use-cases/sending.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { firstOf } from '../../base/iterables.js';
import { formatAddress } from '../../base/text/address.js';
import { shorten, someOf } from '../../base/text/wording.js';
import type { Choices } from '../../sending/form/choices.js';
import type { Extras, Form } from '../../sending/form/form.js';
import { httpStatusOf } from '../respond.js';
import type { RouteContext, RouteResult } from '../route.js';
import { linkTo } from '../route.js';
import { filterData } from './filter.js';
import { listFileData } from './list-file.js';
import { planData, repeatData } from './repeat.js';

export interface ComposeState {
  form: Form;
  draft?: DraftSummary;
  problem?: PagepostError;
  notice?: string;
  /** The sender asked to see the recipients. */
  showPeople?: boolean;
}

const views = (): { value: string; label: string }[] => [
  { value: 'desktop', label: t('Desktop') },
  { value: 'phone', label: t('Phone') },
  { value: 'text', label: t('Text') },
];

async function previewData({ app, actor, text }: RouteContext, draft: DraftSummary): Promise<object> {
  const { copy, recipientId, ownFile } = await app.getDraftCopy(actor, draft.id, text('look') || text('as'));
  const { recipients } = await app.findDraftRecipients(actor, draft.id, { limit: 100 });
  const view = views().find(({ value }) => value === text('view'))?.value ?? 'desktop';
  const isEmpty = !draft.counts.recipients;
  const people = await app.findDraftRecipients(actor, draft.id, { search: text('find'), limit: 50 });
  const canUntick = draft.counts.recipients > 1 || draft.filteredOut > 0;
  return {
    ...draft,
    ...{ copy, recipientId, ownFile, view, isEmpty },
    branches: isEmpty ? [] : draft.branches,
    offersEachRow: draft.warnings.some(({ code }) => code === 'rows-differ' || code === 'record-duplicate'),
    fields: isEmpty ? [] : draft.fields,
    people: { ...people, recipients: people.recipients.map((person) => ({ canUntick, ...person })) },
    others:
      isEmpty || recipients.some(({ id }) => id === recipientId)
        ? recipients
        : [{ id: recipientId, ...copy.to }, ...recipients],
    frame: linkTo(`drafts/${draft.id}/preview`, { as: recipientId, part: view === 'text' && view }),
  };
}

/** One line for each thing that is kept from the mailing that is being sent again. */
function describeExtras({ from, sender, replyTo, bcc, returnPath, headers, ...rest }: Extras): string[] {
  const fields = { From: from, Sender: sender, 'Reply-To': replyTo, Bcc: bcc, 'Return-Path': returnPath, ...headers };
  return [
    ...Object.entries(fields).flatMap(([name, value]) => (value ? `${name}: ${[value].flat().join(', ')}` : [])),
    ...(rest.readReceipt ? [t('Read receipts go to {address}', { address: String(rest.readReceipt) })] : []),
    ...(rest.charset ? [t('The charset {charset}', { charset: rest.charset })] : []),
    ...(rest.unsubscribe ? [t('An unsubscribe link')] : []),
  ];
}

/** Where a part of the form cannot be read, the draft has failed for the same reason, and says so. */
function ifReadable<Part>(part: Promise<Part>): Promise<Part | undefined> {
  return part.catch((error) => (error instanceof PagepostError ? undefined : Promise.reject(error)));
}

async function recordHint({ app, actor }: RouteContext, draft: DraftSummary): Promise<object | undefined> {
  const suggestion = await ifReadable(app.getDraftRecordType(actor, draft.id));
  if (!suggestion) return undefined;
  const { type } = suggestion;
  const fields = someOf(suggestion.fields.map((name) => `{${name}}`));
  return {
    type,
    text: t('{type} records can fill in {fields}, but they are not chosen.', { type, fields }),
    button: t('Use {type} records', { type }),
  };
}

const EARLIER_MAILINGS = 20;

/** What is chosen stays on the form even if it is gone from the site, so that no one is mailed for want of a control. */
async function exclusionData({ app, actor }: RouteContext, form: Form, choices: Choices | undefined): Promise<object> {
  const groups = choices?.groups ?? [];
  const gone = form.exceptGroups.filter((name) => !groups.some((group) => group.name === name));
  const exceptMailings = [];
  for (const id of new Set(form.exceptMailings))
    exceptMailings.push((await ifReadable(app.getExceptedMailing(actor, id))) ?? { id, subject: id });
  const { items } = await firstOf(app.listMailings(actor), 2 * EARLIER_MAILINGS);
  const earlier = items.filter(
    ({ id, kind, forgotten }) => kind === 'page' && !forgotten && !form.exceptMailings.includes(id),
  );
  return {
    exceptGroups: [...groups, ...gone.map((name) => ({ name, label: name }))].map((group) => ({
      ...group,
      isChosen: form.exceptGroups.includes(group.name),
    })),
    exceptMailings,
    earlierMailings: earlier.slice(0, EARLIER_MAILINGS).map(({ id, subject, createdAt }) => ({
      id,
      label: `${createdAt.toISOString().slice(0, 10)} ${shorten(subject, 60)}`,
    })),
  };
}

function hasOptions(form: Form): boolean {
  const { textOnly, mustRead, cc, copyToMe, from, replyTo, attachments, basedOn } = form;
  const personal = [form.attachEach, form.eachFiles.length, form.preheader, form.noPreheader];
  return [
    textOnly,
    mustRead,
    cc,
    copyToMe,
    basedOn,
    attachments.length,
    from !== 'site',
    replyTo === 'me',
    ...personal,
  ].some(Boolean);
}

export async function composeScreen(context: RouteContext, state: ComposeState): Promise<RouteResult> {
  const { app, actor, request, text } = context;
  const { form, draft, problem, notice, showPeople } = state;
  // The live preview asks with this header, and keeps its own choices.
  const isLive = request.headers['x-pagepost-live'] !== undefined;
  const choices = isLive ? undefined : await app.getChoices(actor);
  const options = app.getFormOptions(actor);
  const extras = (await ifReadable(app.getFormExtras(actor, form))) ?? {};
  const reading = draft ? draft.file : await ifReadable(app.getFormFile(actor, form));
  const timeZone = form.timeZone || new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const question = problem?.question;
  const { sign, encrypt } = options.smime;
  const data = {
    ...{ form, choices, options, showPeople, question, timeZone },
    file: (await app.getUploads(actor, form.file ? [form.file] : []))[0],
    attached: await app.getUploads(actor, form.attachments),
    eachFiles: await app.getUploads(actor, form.eachFiles),
    filter: filterData(form, draft?.offered ?? (await ifReadable(app.getFormFields(actor, form))) ?? []),
    ...(await exclusionData(context, form, choices)),
    repeat: await repeatData(context, form),
    mayShare: actor.isAdmin,
    views: views(),
    view: text('view') || 'desktop',
    find: text('find'),
    problem: problem?.message,
    preview: draft && (await previewData(context, draft)),
    css: form.css ?? choices?.defaultStylesheet,
    list: listFileData(form, reading, question),
    recordHint: draft && (await recordHint(context, draft)),
    suggestions: {
      label: t('Suggestions'),
      help: t('There are suggestions. Choose one with the arrow keys and Enter.'),
    },
    zones: choices && [...new Set([timeZone, 'UTC', ...Intl.supportedValuesOf('timeZone')])],
    me: actor.email && actor,
    isKnown: actor.trust !== 'anonymous',
    usualFrom: extras.from ?? formatAddress(options.from),
    extras: describeExtras(extras),
    signing: sign !== undefined && { on: form.sign ?? sign },
    encrypting: encrypt !== undefined && { on: form.encrypt ?? encrypt },
    hasOptions: hasOptions(form),
    ...(notice && { notice }),
  };
  const title = draft ? t('Email “{title}”', { title: draft.title }) : t('Email a page');
  return { view: 'compose', title, data, status: problem && !isLive ? httpStatusOf(problem) : 200 };
}

export async function confirmScreen(
  context: RouteContext,
  form: Form,
  { draft, ...rest }: Confirmation,
): Promise<RouteResult> {
  const { app, actor } = context;
  const { copy } = await app.getDraftCopy(actor, draft.id, '');
  const { undoSeconds } = app.site.screens;
  const data = {
    draft,
    ...rest,
    copy,
    undoSeconds,
    form,
    plan: await planData(context, form),
    recordHint: await recordHint(context, draft),
  };
  return { view: 'confirm', title: t('Ready to send?'), data };
}
