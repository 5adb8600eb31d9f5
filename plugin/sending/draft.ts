import { createHash } from 'node:crypto';
import type { FileReading } from '../audience/file/reading.js';
import { ALL_USERS } from '../audience/groups.js';
import { RecipientList } from '../audience/recipient-list.js';
import { type Audience, markReaders, resolveAudience } from '../audience/resolve.js';
import { t } from '../base/i18n.js';
import type { Reason } from '../base/reasons.js';
import { slicesOf } from '../base/text/file-bytes.js';
import { oneLine, shorten, someOf } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import type { Page } from '../host/host.js';
import type { Letter } from '../letter/letter.js';
import type { Rendered } from '../letter/render/job.js';
import { readPage, writeLetter } from '../letter/write.js';
import type { NewMailing } from '../outbox/store/mailing-writer.js';
import { fromWarnings } from './alignment.js';
import { checkAudience, checkCount, domainRefusal } from './caps.js';
import type { Sender, SendingContext } from './context.js';
import type { FieldCoverage } from './coverage.js';
import { contentFor, smimeFor } from './envelope.js';
import { checkAttachments, readListFile } from './files.js';
import { listHeaders } from './list-headers.js';
import { preflight } from './preflight.js';
import type { PageRequest } from './requests.js';

/** A mailing that is worked out and not queued. Whoever makes one closes its recipient list. */
export interface Draft {
  request: PageRequest;
  sender: Sender;
  page: Page;
  letter: Letter;
  content: NewMailing['content'];
  audience: Audience;
  recipientList: RecipientList;
  /** Remarks on how the audience was understood. */
  notes: string[];
  /** How the list file was read, if there is one. */
  file?: FileReading;
  /** About the page alone. `review` gives all of them. */
  pageWarnings: Warning[];
}

/** More typed addresses than this make a bulk mailing. */
const A_FEW = 10;

async function audienceOf(request: PageRequest, { settings }: SendingContext): Promise<Audience> {
  const { groups, to, file, records, cc, bcc } = request;
  return {
    groups: groups ?? [],
    to: to?.join('\n') ?? '',
    file: file && (await readListFile(file, settings.limits)),
    records,
    allRecords: records !== undefined && (request.allRecords ?? !(groups || to || file)),
    copies: [...cc, ...bcc],
  };
}

export function describeAudience({ groups, to, file, records, allRecords }: Audience): string {
  const parts = [
    ...groups.map((group) => (group === ALL_USERS ? 'all users' : `the group ${group}`)),
    ...(allRecords ? [`everyone with a ${records} record`] : []),
    ...(file ? [file.name] : []),
    ...(to.trim() ? [shorten(oneLine(to.trim().replace(/\s*\n\s*/g, ', ')), 80)] : []),
  ];
  return someOf(parts, parts.length, 10);
}

/** Reads the page and the audience with the sender's rights, and renders the letter. */
export async function makeDraft(context: SendingContext, request: PageRequest, sender: Sender): Promise<Draft> {
  const { settings, signers } = context;
  context.renderer.warmUp();
  const page = await readPage(settings, request.page, sender.reader);
  const audience = await audienceOf(request, context);
  checkAudience(audience, sender);
  const { encrypt } = smimeFor(settings, request);
  const refuse = (email: string): Reason | Promise<Reason | undefined> | undefined =>
    domainRefusal(settings, sender, email) ?? (encrypt ? signers.smime?.cannotEncryptFor(email) : undefined);

  const write = (unsubscribe: boolean): Promise<Rendered> =>
    writeLetter(context, page, { ...request, unsubscribe }, sender.reader);
  const isList = audience.groups.length > 0 || audience.file !== undefined || audience.allRecords;

  const recipientList = await RecipientList.open(settings);
  // Unless the letter depends on how many there are, it renders while they are resolved. Its errors come after theirs.
  const writing = isList ? write(request.unsubscribe ?? true) : undefined;
  writing?.catch(() => {});
  try {
    const { notes, file } = await resolveAudience(recipientList, audience, { ...context, refuse }, sender.reader);
    checkCount(settings, sender, recipientList.recipientCount);
    const isBulk = isList || recipientList.recipientCount > A_FEW;
    const unsubscribe = request.unsubscribe ?? isBulk;
    const { letter, warnings } = await (writing ?? write(unsubscribe));
    const imageBytes = letter.images.reduce((sum, image) => sum + image.content.length, 0);
    await checkAttachments(request.attachments, imageBytes, settings.limits);
    const content = contentFor(context, request, { ...letter, unsubscribe });
    if (isBulk || unsubscribe) content.headers.push(...listHeaders(settings, audience, request.headers));
    return { request, sender, page, letter, content, audience, recipientList, notes, file, pageWarnings: warnings };
  } catch (error) {
    recipientList.close();
    // Nothing goes on reading from the host for a request that has ended.
    await writing?.catch(() => {});
    throw error;
  }
}

export async function withDraft<Result>(
  context: SendingContext,
  request: PageRequest,
  sender: Sender,
  use: (draft: Draft) => Promise<Result>,
): Promise<Result> {
  const draft = await makeDraft(context, request, sender);
  return use(draft).finally(() => draft.recipientList.close());
}

export interface Review {
  fields: FieldCoverage[];
  warnings: Warning[];
}

export async function review(
  { settings }: SendingContext,
  { page, letter, recipientList, sender, content, pageWarnings }: Draft,
): Promise<Review> {
  await markReaders(recipientList, page, settings, sender.reader);
  const { fields, warnings } = await preflight(page, letter, recipientList);
  return { fields, warnings: [...fromWarnings(settings, content.from), ...pageWarnings, ...warnings] };
}

/** Hashes of what was asked for and of what it came to: first for the page, then for the audience. */
export async function fingerprint({ page, audience, recipientList, request }: Draft): Promise<string> {
  const hash = (...parts: (string | Buffer)[]): string =>
    parts
      .reduce((sum, part) => sum.update(part), createHash('sha256'))
      .digest('hex')
      .slice(0, 16);
  let people = '';
  for await (const entries of recipientList.entries())
    people = hash(people, JSON.stringify(entries.map(({ layers }) => layers)));
  const picked = hash(
    JSON.stringify({ ...audience, file: undefined }),
    ...slicesOf(audience.file?.content ?? Buffer.alloc(0)),
  );
  return [hash(request.page), hash(page.title, page.html), picked, people].join('.');
}

/** What others have changed since `before`. What the sender changed does not count. */
export function changesSince(before: string, now: string): string[] {
  const [sameTitle, samePage, samePick, samePeople] = now
    .split('.')
    .map((part, index) => part === before.split('.')[index]);
  return [
    ...(sameTitle && !samePage ? [t('The page has been edited since the preview.')] : []),
    ...(samePick && !samePeople ? [t('The recipients, or their details, have changed since the preview.')] : []),
  ];
}
