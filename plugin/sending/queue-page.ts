import type { Entry } from '../audience/entry.js';
import { audienceColumns, describeAudience } from '../audience/summary.js';
import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { firstOf } from '../base/iterables.js';
import { wordingOf } from '../base/reasons.js';
import { shortLived } from '../base/short-lived.js';
import { slicesOf } from '../base/text/file-bytes.js';
import { oneLine, someOf } from '../base/text/wording.js';
import { Personaliser } from '../letter/personalise.js';
import { noteOwnFile } from '../message/own-file.js';
import type { Mailing } from '../outbox/mailing.js';
import type { NewDelivery, NewFile, NewMailing } from '../outbox/store/mailing-writer.js';
import { domainRefusal } from './caps.js';
import type { SendingContext } from './context.js';
import type { Draft } from './draft.js';
import { toFile } from './files.js';
import type { SavedRequest, StoredRequest } from './form/saved-request.js';
import { splitRequest } from './form/saved-request.js';
import { skippedOf } from './preview.js';
import { queueMailing } from './queue.js';

/** Returns the function that makes a delivery. Only the values that its own copy uses are stored. */
async function deliveryMaker({ letter, ownFiles }: Draft): Promise<(entry: Entry) => NewDelivery> {
  const personaliser = await Personaliser.open(letter);
  return (entry) => {
    const { values } = personaliser.for(entry);
    const file = ownFiles?.of(entry);
    if (file) noteOwnFile(values, file);
    return shortLived({
      email: entry.email,
      name: entry.name,
      topics: entry.topics,
      values: Object.fromEntries(values),
    });
  };
}

async function* deliveriesOf(draft: Draft): AsyncGenerator<NewDelivery[]> {
  const toDelivery = await deliveryMaker(draft);
  for await (const entries of draft.recipientList.entries()) {
    const batch: NewDelivery[] = [];
    for (const entry of entries) {
      batch.push(toDelivery(entry));
      if (draft.letter.blocks.length) await yieldToEventLoop();
    }
    yield batch;
  }
  for await (const skipped of draft.recipientList.skipped()) {
    yield skipped.map(({ item, why }) => ({ email: item, name: '', values: {}, topics: [], skipped: why }));
  }
}

function whatToChoose({ records }: Draft['audience']): string {
  return records
    ? t('The {type} records only fill in fields, unless you send to everyone who has one ("allRecords").', {
        type: records,
      })
    : t('Choose a group, a list, a file or a record type.');
}

/** Refuses a draft that would reach nobody, or nobody but those who get a copy. */
export async function checkNotEmpty({ recipientList, audience, earlyWarnings }: Draft): Promise<void> {
  if (recipientList.recipientCount > recipientList.copyCount) return;
  const { items } = await firstOf(skippedOf(recipientList), 3);
  const reasons = items.map(({ item, reason }) => `${item} (${reason.replace(/[.。]$/, '')})`);
  const picked = describeAudience(audience);
  const count = recipientList.filteredOutCount;
  const why = [
    ...(count ? [t('{count, plural, one {# person is} other {# people are}} filtered out.', { count })] : []),
    ...earlyWarnings.filter(({ code }) => code === 'condition-value').map(({ message }) => message),
    ...(reasons.length ? [t('Skipped: {examples}.', { examples: someOf(reasons, recipientList.skippedCount) })] : []),
  ].join(' ');
  const otherwise = picked ? t('There is nobody in {audience}.', { audience: picked }) : whatToChoose(audience);
  throw new PagepostError('empty-audience', `${t('There is nobody to send to.')} ${why || otherwise}`);
}

function mailingOf({
  request,
  page,
  letter,
  content,
}: Draft): Pick<NewMailing, 'page' | 'subject' | 'content' | 'files'> {
  const images: NewFile[] = letter.images.map((image) => ({ ...image, content: [image.content] }));
  const files = [...images, ...request.attachments.map(toFile)];
  return { page: request.page, subject: oneLine(request.subject ?? '') || page.title, content, files };
}

/** `saved` is given for a draft that came from a form. */
export async function queueDraft(
  context: SendingContext,
  draft: Draft,
  {
    saved = splitRequest(draft.request),
    ...timing
  }: { saved?: SavedRequest; afterSeconds?: number; overdueSince?: Date },
): Promise<Mailing> {
  await checkNotEmpty(draft);
  const { request, audience, letter } = draft;
  return queueMailing(context, request, draft.sender, {
    ...mailingOf(draft),
    kind: 'page',
    ...audienceColumns(audience),
    request: { ...saved, listName: audience.file?.name, imageCount: letter.images.length } satisfies StoredRequest,
    list: audience.file && slicesOf(audience.file.content),
    ownFiles: draft.ownFiles?.toStore(),
    deliveries: deliveriesOf(draft),
    ...timing,
  });
}

/** Sends the sender the copy that `entry` would get. */
export async function queueTest(context: SendingContext, draft: Draft, entry: Entry | undefined): Promise<Mailing> {
  const { request, sender, content } = draft;
  const { email, name } = sender;
  if (!email) throw new PagepostError('bad-request', t('Your account has no email address to send a test to.'));
  const refusal = domainRefusal(context.settings, sender, email);
  if (refusal) throw new PagepostError('forbidden', wordingOf(refusal));
  const standIn = { email, values: new Map([['name', name]]) };
  const values = entry
    ? (await deliveryMaker(draft))(entry).values
    : Object.fromEntries((await Personaliser.open(draft.letter)).for(standIn).values);
  const file = entry && draft.ownFiles?.of(entry);
  return queueMailing(context, { ...request, sendAt: undefined, idempotencyKey: undefined }, sender, {
    ...mailingOf(draft),
    content: { ...content, subject: [`${t('[Test]')} `, ...content.subject] },
    kind: 'test',
    audience: email,
    request: undefined,
    ownFiles: file && draft.ownFiles?.toStore(file),
    // With no topic, no suppression holds it back.
    deliveries: [[{ email, name, values, topics: [] }]],
  });
}
