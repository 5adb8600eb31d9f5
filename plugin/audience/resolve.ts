import type { Reason } from '../base/reasons.js';
import type { Address } from '../base/text/address.js';
import { pickKnown } from '../base/text/spelling.js';
import { counted } from '../base/text/wording.js';
import { EVERYTHING } from '../base/topics.js';
import type { Page, Reader } from '../host/host.js';
import type { AnsweredFile } from './file/answers.js';
import { addFile } from './file/index.js';
import type { FileReading } from './file/reading.js';
import { addGroups, checkGroups, membersOf } from './groups.js';
import type { AudienceSettings } from './options.js';
import type { RecipientList } from './recipient-list.js';
import { addRecords } from './records.js';
import type { Suppressions } from './suppressions.js';
import { addTypedList } from './typed-list.js';

/** What the sender picked. */
export interface Audience {
  groups: string[];
  to: string;
  file?: AnsweredFile;
  /** The record type that the fields come from. */
  records?: string;
  /** Also mail everyone who has such a record. */
  allRecords: boolean;
  /** Those who get one copy besides, as with Cc. */
  copies: Address[];
}

interface Context {
  settings: AudienceSettings;
  suppressions: Pick<Suppressions, 'check'>;
  /** Gives any further reason to leave an address out. */
  refuse(email: string): Reason | undefined | Promise<Reason | undefined>;
}

/** Drops those who must not be mailed, and asks the host for the names that are missing. */
async function vet(
  recipientList: RecipientList,
  { settings, suppressions, refuse }: Context,
  reader: Reader,
): Promise<void> {
  const mayAskNames = reader.operator || reader.user !== null;
  for await (const entries of recipientList.candidates()) {
    const suppressed = await suppressions.check(entries);
    for (const entry of entries) {
      const reason = suppressed.get(entry) ?? (await refuse(entry.email));
      if (reason) recipientList.drop(entry, reason);
    }
    const nameless = entries.filter((entry) => !entry.hasName).map((entry) => entry.email);
    const users = mayAskNames && nameless.length ? await settings.host.usersByAddress?.(nameless, reader) : [];
    for (const { email, name } of users ?? []) if (email) recipientList.setName(email, name);
  }
}

/** Fills `recipientList` with the audience's recipients, and returns remarks on how it was understood. */
export async function resolveAudience(
  recipientList: RecipientList,
  audience: Audience,
  context: Context,
  reader: Reader,
): Promise<{ notes: string[]; file?: FileReading }> {
  const { settings } = context;
  const { host, separators, limits } = settings;
  const groups = await checkGroups(settings, audience.groups, reader);
  const type = audience.records && pickKnown(audience.records, (await host.recordTypes?.(reader)) ?? [], 'record type');
  const notes: string[] = [];

  // The file comes first, since only the first mention of an address keeps its row.
  const added = audience.file && (await addFile(recipientList, audience.file, limits));
  notes.push(...(added?.notes ?? []));
  await addGroups(recipientList, groups, settings, reader);
  if (audience.to.trim()) await addTypedList(recipientList, audience.to, { host, reader, separators });
  if (type)
    notes.push(...(await addRecords(recipientList, type, host.records?.(type, reader) ?? [], audience.allRecords)));
  if (recipientList.mergedCount) {
    notes.push(
      `${counted(recipientList.mergedCount, 'address was', 'addresses were')} picked in more than one way. Each gets one copy.`,
    );
  }
  for (const copy of audience.copies) recipientList.addCopy({ ...copy, topic: EVERYTHING, item: copy.email });
  await vet(recipientList, context, reader);
  return { notes, file: added?.reading };
}

/** Notes on the list who may read a restricted page. */
export async function markReaders(
  recipientList: RecipientList,
  page: Page,
  settings: AudienceSettings,
  reader: Reader,
): Promise<void> {
  for (const group of page.readers ?? []) {
    for await (const { email } of membersOf(settings, group, reader)) if (email) recipientList.addReader(email);
  }
}
