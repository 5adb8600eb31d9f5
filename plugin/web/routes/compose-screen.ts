import type { PagepostError } from '../../base/error.js';
import { readChoices } from '../../sending/form/choices.js';
import type { OpenDraft } from '../../sending/form/draft-cache.js';
import type { Form } from '../../sending/form/form.js';
import { recipientsOf } from '../../sending/preview.js';
import { statusOf } from '../respond.js';
import { firstOf, linkTo, type RouteContext, type RouteResult } from '../route.js';
import { findPeople, previewCopy } from './drafts.js';

export interface ComposeState {
  form: Form;
  draft?: OpenDraft;
  problem?: PagepostError;
  notice?: string;
  /** The sender asked to see the recipients. */
  showPeople?: boolean;
}

const VIEWS = [
  { value: 'desktop', label: 'Desktop' },
  { value: 'phone', label: 'Phone' },
  { value: 'text', label: 'Text' },
];

async function previewData(context: RouteContext, draft: OpenDraft): Promise<object> {
  const { id, recipientList, page, notes, warnings, fields, fingerprint } = draft;
  const copy = previewCopy(draft, context.text('look') || context.text('as'));
  const { items } = await firstOf(recipientsOf(recipientList), 100);
  const view = VIEWS.find(({ value }) => value === context.text('view'))?.value ?? 'desktop';
  const isEmpty = !recipientList.recipientCount;
  return {
    id,
    page,
    notes,
    warnings,
    fingerprint,
    copy,
    view,
    isEmpty,
    fields: isEmpty ? [] : fields,
    recipientCount: recipientList.recipientCount,
    skippedCount: recipientList.skippedCount,
    people: await findPeople(draft, context.text('find'), 50),
    others: isEmpty || items.some(({ email }) => email === copy.to.email) ? items : [copy.to, ...items],
    frame: linkTo(`drafts/${id}/preview`, { as: !isEmpty && copy.to.email, part: view === 'text' && view }),
  };
}

/** The live preview asks with this header, and keeps its own choices. */
const isLive = ({ request }: RouteContext): boolean => request.headers['x-pagepost-live'] !== undefined;

export async function composeScreen(
  context: RouteContext,
  { form, draft, problem, notice, showPeople }: ComposeState,
): Promise<RouteResult> {
  const { parts, sender } = context;
  const { smime, from, host, limits } = parts.settings;
  const choices = isLive(context) ? undefined : await readChoices(parts, sender);
  const [file] = await parts.uploads.find(sender.id, form.file ? [form.file] : []);
  const attached = await parts.uploads.find(sender.id, form.attachments);
  const timeZone = form.timeZone || new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const question = problem?.question;
  const data = {
    form,
    choices,
    file,
    attached,
    showPeople,
    question,
    timeZone,
    views: VIEWS,
    view: context.text('view') || 'desktop',
    find: context.text('find'),
    problem: problem?.message,
    preview: draft && (await previewData(context, draft)),
    css: form.css ?? choices?.defaultStylesheet,
    answers: (['encoding', 'column', 'sheet'] as const).flatMap((name) =>
      form[name] && name !== question?.option ? { name, value: form[name] } : [],
    ),
    zones: choices && [...new Set([timeZone, 'UTC', ...Intl.supportedValuesOf('timeZone')])],
    me: sender.email && sender,
    isKnown: sender.trust !== 'anonymous',
    site: from,
    canSearch: host.searchPages !== undefined,
    mostBytes: limits.fileBytes,
    hasTransports: parts.transports.length > 1,
    signing: smime?.certificateFile && { on: form.sign ?? smime.sign ?? true },
    encrypting: smime?.recipients && { on: form.encrypt ?? smime.encrypt },
    hasOptions:
      form.textOnly ||
      form.mustRead ||
      form.cc ||
      form.copyToMe ||
      form.from === 'me' ||
      form.replyTo === 'me' ||
      attached.length > 0,
    ...(notice && { notice }),
  };
  const title = draft ? `Email “${draft.page.title}”` : 'Email a page';
  return { view: 'compose', title, data, status: problem && !isLive(context) ? statusOf(problem) : 200 };
}
