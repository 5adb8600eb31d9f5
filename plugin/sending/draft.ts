import { createHash } from 'node:crypto';
import type { RecipientList } from '../audience/recipient-list.js';
import {
  type Audience,
  markReaders,
  openRecipientList,
  type Resolution,
  resolveAudience,
} from '../audience/resolve.js';
import { t } from '../base/i18n.js';
import type { Reason } from '../base/reasons.js';
import { slicesOf } from '../base/text/file-bytes.js';
import type { Warning } from '../base/warning.js';
import type { Page } from '../host/host.js';
import type { Letter } from '../letter/letter.js';
import type { Rendered, RenderJob, Tracked } from '../letter/render/job.js';
import { readPage, writeLetter } from '../letter/write.js';
import type { NewMailing } from '../outbox/store/mailing-writer.js';
import { fromWarnings } from './alignment.js';
import { audienceOf } from './audience.js';
import type { BranchCount } from './branches.js';
import { checkAudience, checkCount, domainRefusal } from './caps.js';
import type { Sender, SendingContext } from './context.js';
import type { FieldCoverage } from './coverage.js';
import { reachedBy } from './earlier-mailings.js';
import { contentFor, smimeFor } from './envelope.js';
import { checkAttachments } from './files.js';
import { listHeaders } from './list-headers.js';
import type { OwnFiles } from './own-files/index.js';
import { checkBlocks, openOwnFiles } from './personal-parts.js';
import { preflight } from './preflight.js';
import { fieldSourceFor } from './record-fields.js';
import type { PageRequest } from './requests.js';

/** A mailing that is worked out and not queued. Whoever makes one closes its recipient list. */
export interface Draft extends Omit<Resolution, 'warnings'> {
  request: PageRequest;
  sender: Sender;
  page: Page;
  letter: Letter;
  content: NewMailing['content'];
  audience: Audience;
  recipientList: RecipientList;
  ownFiles?: OwnFiles;
  tracked?: Tracked;
  /** Those that came up while it was made. `review` gives all of them. */
  earlyWarnings: Warning[];
}

/** More typed addresses than this make a bulk mailing. */
const A_FEW = 10;

/** Reads the page and the audience with the sender's rights, and renders the letter. */
export async function makeDraft(
  context: SendingContext,
  request: PageRequest,
  sender: Sender,
  series?: { id: string; changesFor?(page: Page): RenderJob['changes'] },
): Promise<Draft> {
  const { settings, signers } = context;
  context.renderer.warmUp();
  const page = await readPage(settings, request.page, sender.reader);
  const audience = { ...(await audienceOf(request, settings.limits)), series: series?.id };
  checkAudience(audience, sender);
  const { encrypt } = smimeFor(settings, request);
  const refuse = (email: string): Reason | Promise<Reason | undefined> | undefined =>
    domainRefusal(settings, sender, email) ?? (encrypt ? signers.smime?.cannotEncryptFor(email) : undefined);

  const write = (unsubscribe: boolean): Promise<Rendered> =>
    writeLetter(context, page, { ...request, unsubscribe, changes: series?.changesFor?.(page) }, sender.reader);
  const isList =
    audience.groups.length > 0 || audience.file !== undefined || audience.allRecords || series !== undefined;

  const recipientList = await openRecipientList(settings, audience);
  // Unless the letter depends on how many there are, it renders while they are resolved. Its errors come after theirs.
  const writing = isList ? write(request.unsubscribe ?? true) : undefined;
  writing?.catch(() => {});
  try {
    const sourceOf = fieldSourceFor(settings.host, sender);
    const recipientsOf = (id: string): AsyncIterable<string> => reachedBy(context, sender, id);
    const resolved = await resolveAudience(
      recipientList,
      audience,
      { ...context, refuse, sourceOf, recipientsOf },
      sender.reader,
    );
    checkCount(settings, sender, recipientList.recipientCount);
    const isBulk = isList || recipientList.recipientCount > A_FEW;
    const unsubscribe = request.unsubscribe ?? isBulk;
    const { letter, warnings, tracked } = await (writing ?? write(unsubscribe));
    const imageBytes = letter.images.reduce((sum, image) => sum + image.content.length, 0);
    const attachedBytes = await checkAttachments(request.attachments, imageBytes, settings.limits);
    await checkBlocks(context, letter, recipientList, sender);
    const ownFiles = await openOwnFiles(context, request, recipientList, sender);
    const assigned = await ownFiles?.assign(recipientList, settings.limits.attachmentBytes - attachedBytes);
    const content = contentFor(context, request, { ...letter, unsubscribe });
    if (isBulk || unsubscribe) content.headers.push(...listHeaders(settings, audience, request.headers));
    return {
      ...{ request, sender, page, letter, content, audience, recipientList, ownFiles, tracked },
      file: resolved.file,
      offered: resolved.offered,
      notes: [...resolved.notes, ...(assigned?.notes ?? [])],
      earlyWarnings: [...warnings, ...resolved.warnings, ...(assigned?.warnings ?? [])],
    };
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
  /** How many get each branch of the conditional text. */
  branches: BranchCount[];
  warnings: Warning[];
}

export async function review(
  { settings }: SendingContext,
  { page, letter, recipientList, sender, content, earlyWarnings }: Draft,
): Promise<Review & { outsiders: number }> {
  await markReaders(recipientList, page, settings, sender.reader);
  const { warnings, ...counts } = await preflight(page, letter, recipientList);
  return { ...counts, warnings: [...fromWarnings(settings, content.from), ...earlyWarnings, ...warnings] };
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
    people = hash(people, JSON.stringify(entries.map(({ layers }) => layers())));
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
