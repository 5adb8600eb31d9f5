import type { Entry } from '../audience/entry.js';
import { toRecipient } from '../audience/entry.js';
import type { FileReading } from '../audience/file/reading.js';
import type { Recipient, Skipped } from '../audience/recipient.js';
import type { RecipientList } from '../audience/recipient-list.js';
import { shownItem, wordingOf } from '../base/reasons.js';
import type { Draft, Review } from './draft.js';

/** What sending would do. */
export interface Preview extends Review {
  recipients: Recipient[];
  skipped: Skipped[];
  /** How many were picked, and then taken off by `where` or `except`. */
  filteredOut: number;
  /** Remarks on how the audience was understood. */
  notes: string[];
  /** How the list file was read, if there is one. */
  file?: FileReading;
}

export async function* entriesOf(recipientList: RecipientList): AsyncGenerator<Entry> {
  for await (const entries of recipientList.entries()) yield* entries;
}

export function recipientOf(entry: Entry, ownFiles: Draft['ownFiles']): Recipient {
  const attachment = ownFiles?.of(entry)?.filename;
  return attachment ? { attachment, ...toRecipient(entry) } : toRecipient(entry);
}

export async function* recipientsOf(
  recipientList: RecipientList,
  ownFiles?: Draft['ownFiles'],
): AsyncGenerator<Recipient> {
  for await (const entries of recipientList.entries()) yield* entries.map((entry) => recipientOf(entry, ownFiles));
}

export async function* skippedOf(recipientList: RecipientList): AsyncGenerator<Skipped> {
  for await (const batch of recipientList.skipped())
    yield* batch.map(({ item, why }) => ({ item: shownItem(item), reason: wordingOf(why) }));
}
