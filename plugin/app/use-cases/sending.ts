import type { FileReading } from '../../audience/file/reading.js';
import type { Recipient, Skipped } from '../../audience/recipient.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { validate } from '../../base/validate.js';
import type { Warning } from '../../base/warning.js';
import type { Mailing } from '../../outbox/mailing.js';
import { findByKey } from '../../outbox/queue.js';
import type { Review } from '../../sending/draft.js';
import { changesSince, fingerprint, review, withDraft } from '../../sending/draft.js';
import { refuseUnfinishedRows } from '../../sending/form/filter-rows.js';
import type { Form } from '../../sending/form/form.js';
import { formKey, toRequest } from '../../sending/form/form.js';
import type { SavedRequest } from '../../sending/form/saved-request.js';
import { recipientsOf, skippedOf } from '../../sending/preview.js';
import { queueMessage } from '../../sending/queue-message.js';
import { checkNotEmpty, queueDraft } from '../../sending/queue-page.js';
import type { MessageRequest, PageRequest, SendRequest } from '../../sending/requests.js';
import { pageRequest } from '../../sending/requests.js';
import { scheduledTime } from '../../sending/schedule.js';
import { repeatingOf } from '../../series/form.js';
import { planOf } from '../../series/save.js';
import type { Series } from '../../series/store.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { DraftSummary } from '../open-draft.js';
import { extrasFor, openDraft, summaryOf } from '../open-draft.js';
import { saveForm } from '../own-series.js';
import type { Services } from '../services.js';

/** What to send: a request of the operator's, or a form, which any sender may fill in. */
export type PageInput = { request: SendRequest } | { form: Form };

export interface SendOptions {
  /** That of an earlier draft. If the page or the audience is no longer the same, nothing is queued. */
  fingerprint?: string;
  /** Has the preflight run before queueing, and is given its warnings. */
  onWarnings?(warnings: Warning[]): void;
}

async function requestIn(
  services: Services,
  actor: Actor,
  input: PageInput,
): Promise<{ request: PageRequest; saved?: SavedRequest }> {
  if ('request' in input) return { request: validate(pageRequest, input.request, 'bad-request') };
  refuseUnfinishedRows(input.form);
  if (repeatingOf(input.form))
    throw new PagepostError('bad-request', t('Post a form that repeats to "series", and not to "mailings".'));
  const extras = await extrasFor(services, actor, input.form);
  return { request: await toRequest(input.form, extras, actor, services), saved: { form: input.form, extras } };
}

function checkUnchanged(before: string, now: string): void {
  if (before === now) return;
  const changes = changesSince(before, now).join(' ');
  throw new PagepostError('changed', changes || t('The fingerprint is not that of a draft of this page and audience.'));
}

/** Queues a page. */
export async function sendPage(
  services: Services,
  actor: Actor,
  input: PageInput,
  options: SendOptions = {},
): Promise<Mailing> {
  requireAccess(services, actor, 'form' in input ? 'send' : 'operator');
  // A form's uploads may have expired since its first submission, so the key is looked up before they are read.
  const { idempotencyKey } = 'form' in input ? input.form : validate(pageRequest, input.request, 'bad-request');
  const earlier = await findByKey(services, actor, idempotencyKey || undefined);
  if (earlier) return earlier;

  const { request, saved } = await requestIn(services, actor, input);
  return withDraft(services, request, actor, async (draft) => {
    if (options.fingerprint) checkUnchanged(options.fingerprint, await fingerprint(draft));
    options.onWarnings?.((await review(services, draft)).warnings);
    return queueDraft(services, draft, { saved });
  });
}

/** What sending would do. Its lists are read as they are asked for, and only until the callback's promise settles. */
export interface StreamedPreview extends Review {
  counts: { recipients: number; skipped: number };
  filteredOut: number;
  notes: string[];
  file?: FileReading;
  recipients(): AsyncIterable<Recipient>;
  skipped(): AsyncIterable<Skipped>;
  /** Throws what sending would, if there is nobody to send to. */
  checkNotEmpty(): Promise<void>;
}

/** Works out what `sendPage` would do with a request, and queues nothing. */
export async function previewPage(
  services: Services,
  actor: Actor,
  request: SendRequest,
  show: (preview: StreamedPreview) => Promise<void>,
): Promise<void> {
  requireAccess(services, actor, 'operator');
  await withDraft(services, validate(pageRequest, request, 'bad-request'), actor, async (draft) => {
    const { recipientList, notes, file } = draft;
    await show({
      ...(await review(services, draft)),
      counts: { recipients: recipientList.recipientCount, skipped: recipientList.skippedCount },
      filteredOut: recipientList.filteredOutCount,
      notes,
      file,
      recipients: () => recipientsOf(recipientList, draft.ownFiles),
      skipped: () => skippedOf(recipientList),
      checkNotEmpty: () => checkNotEmpty(draft),
    });
  });
}

/** What the sender has to agree to before a form is sent. */
export interface Confirmation {
  draft: DraftSummary;
  /** What others have changed since the preview. */
  changes: string[];
  sendAt: Date | undefined;
  /** Whether it is for a series. */
  repeats: boolean;
}

export interface SubmitOptions {
  /** That of the draft that the sender last saw. */
  fingerprint: string;
  isConfirmed: boolean;
  /** Is given the draft once it is made, so that it can be shown beside any error that follows. */
  onDraft(draft: DraftSummary): void;
}

/** Queues a form with time to undo it, or stores its series, unless there is something that the sender has yet to see and agree to. */
export async function submitForm(
  services: Services,
  actor: Actor,
  form: Form,
  options: SubmitOptions,
): Promise<Mailing | Series | Confirmation> {
  requireAccess(services, actor, 'send');
  const idempotencyKey = formKey(form);
  const earlier = await findByKey(services, actor, idempotencyKey);
  if (earlier) return earlier;

  const draft = await openDraft(services, actor, form);
  const summary = summaryOf(draft);
  options.onDraft(summary);
  refuseUnfinishedRows(form);
  const changes = changesSince(options.fingerprint, draft.fingerprint);
  const repeating = repeatingOf(form);
  if (repeating) {
    await planOf(services, { ...draft.request, ...repeating });
    const isAgreed = options.isConfirmed && !changes.length;
    return isAgreed
      ? saveForm(services, actor, form, idempotencyKey)
      : { draft: summary, changes, sendAt: undefined, repeats: true };
  }
  await checkNotEmpty(draft);
  const isSimple =
    summary.counts.recipients === 1 && !summary.counts.skipped && !summary.filteredOut && !draft.warnings.length;
  if (changes.length || !(options.isConfirmed || isSimple))
    return { draft: summary, changes, sendAt: scheduledTime(draft.request), repeats: false };
  return queueDraft(
    services,
    { ...draft, request: { ...draft.request, idempotencyKey } },
    { saved: { form, extras: draft.extras }, afterSeconds: services.settings.screens.undoSeconds },
  );
}

/** Queues one plain message. */
export async function sendMessage(services: Services, actor: Actor, request: MessageRequest): Promise<Mailing> {
  requireAccess(services, actor, 'operator');
  return queueMessage(services, request, actor);
}
