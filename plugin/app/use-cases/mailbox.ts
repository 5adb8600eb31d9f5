import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { wordingOf } from '../../base/reasons.js';
import type { LastCheck } from '../../mailbox/fetcher.js';
import { readCounts } from '../../mailbox/folders.js';
import { importFile } from '../../mailbox/import.js';
import type { Listing, ListQuery } from '../../mailbox/listing.js';
import { findMessages } from '../../mailbox/listing.js';
import type { MessageChange, MessageSummary } from '../../mailbox/messages.js';
import { removeTrashed, updateMessages } from '../../mailbox/messages.js';
import type { Described } from '../../mailbox/reading/describe.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

export interface MailboxStatus {
  unread: number;
  /** The server that mail is fetched from, in words. */
  server: string | null;
  checking: boolean;
  lastCheck: LastCheck | null;
}

/** What became of one message in an imported file. */
export interface ImportedMessage extends Described {
  id: number | undefined;
  kind: MessageSummary['kind'];
  /** False when it was in the mailbox already. */
  isNew: boolean;
  /** Why it cannot be shown in full, if that is so. */
  problem: string;
}

export async function getMailboxStatus(services: Services, actor: Actor): Promise<MailboxStatus> {
  const { fetcher } = services;
  return {
    unread: await countUnreadMessages(services, actor),
    server: fetcher.description ?? null,
    checking: fetcher.isChecking,
    lastCheck: await fetcher.lastCheck(),
  };
}

export async function countUnreadMessages(services: Services, actor: Actor): Promise<number> {
  requireAccess(services, actor, 'admin');
  return (await readCounts(services.database, 'inbox')).unread;
}

/** One page of a folder, newest first. By default it is as long as the option `mailbox.pageSize` says. */
export async function getMessagePage(
  services: Services,
  actor: Actor,
  { limit = services.settings.mailbox.pageSize, ...query }: Omit<ListQuery, 'limit'> & { limit?: number },
): Promise<Listing & { pageSize: number }> {
  requireAccess(services, actor, 'admin');
  return { ...(await findMessages(services.database, { ...query, limit })), pageSize: limit };
}

/** All of a folder, or all that a search finds in it, newest first. */
export async function* listMessages(
  services: Services,
  actor: Actor,
  query: Pick<ListQuery, 'folder' | 'search'>,
): AsyncGenerator<MessageSummary> {
  const limit = 1000;
  for (let offset = 0, total = 1; offset < total; offset += limit) {
    const page = await getMessagePage(services, actor, { ...query, offset, limit });
    total = page.total;
    yield* page.messages;
  }
}

/** Marks messages as read or unread, or moves them to or from the Trash. */
export async function changeMessages(
  services: Services,
  actor: Actor,
  ids: number[],
  change: MessageChange,
): Promise<{ changed: number }> {
  requireAccess(services, actor, 'admin');
  if (ids.length > 1000 || !ids.every(Number.isSafeInteger))
    throw new PagepostError('bad-request', t('"ids" must be up to 1,000 message ids.'));
  return { changed: await updateMessages(services.database, ids, change) };
}

export async function emptyTrash(services: Services, actor: Actor): Promise<{ removed: number }> {
  requireAccess(services, actor, 'admin');
  return { removed: await removeTrashed(services.database) };
}

/** Fetches new mail. Trouble with the server is in the result, not thrown. */
export async function checkMail(services: Services, actor: Actor): Promise<LastCheck> {
  requireAccess(services, actor, 'admin');
  return services.fetcher.check();
}

/** Starts to fetch new mail, and does not wait for it. */
export function startMailCheck(services: Services, actor: Actor): void {
  requireAccess(services, actor, 'admin');
  services.fetcher.checkSoon();
}

/** Stores the messages in an `.eml` or mbox file on the server. */
export async function* importMessages(services: Services, actor: Actor, path: string): AsyncGenerator<ImportedMessage> {
  requireAccess(services, actor, 'operator');
  for await (const { id, recognised, isNew, problem, described } of importFile(services, path))
    yield { id, kind: recognised.kind, isNew, problem: wordingOf(problem ?? ''), ...described };
}
