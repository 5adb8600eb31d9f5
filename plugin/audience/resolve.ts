import { type Condition, comparisonsIn } from '../base/conditions/parse.js';
import { t } from '../base/i18n.js';
import type { Reason } from '../base/reasons.js';
import type { Address } from '../base/text/address.js';
import { pickKnown } from '../base/text/spelling.js';
import { EVERYTHING, seriesTopic } from '../base/topics.js';
import type { Warning } from '../base/warning.js';
import type { Page, Reader } from '../host/host.js';
import { addExclusions, type ExclusionContext, type Exclusions, hasExclusions } from './exclusions.js';
import { type FieldOnOffer, fieldsOnOffer } from './field-values.js';
import type { AnsweredFile } from './file/answers.js';
import { addFile } from './file/index.js';
import type { FileReading } from './file/reading.js';
import { applyFilter, type FilterContext } from './filter.js';
import { addGroups, checkGroups, membersOf } from './groups.js';
import type { AudienceSettings } from './options.js';
import { type Candidate, RecipientList } from './recipient-list.js';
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
  /** Only those who meet it are mailed. */
  where?: Condition;
  except?: Exclusions;
  /** Each row or record gets a copy, even where they share an address. */
  eachRow?: boolean;
  /** The id of the series that it is mailed by. */
  series?: string;
  /** Those who get one copy besides, as with Cc. */
  copies: Address[];
}

interface Context extends ExclusionContext, Pick<FilterContext, 'sourceOf'> {
  suppressions: Pick<Suppressions, 'check'>;
  /** Gives any further reason to leave an address out. */
  refuse(email: string): Reason | undefined | Promise<Reason | undefined>;
}

/** How an audience was understood. */
export interface Resolution {
  notes: string[];
  warnings: Warning[];
  /** How the list file was read, if there is one. */
  file?: FileReading;
  /** What a filter could test, among those who were picked. */
  offered: FieldOnOffer[];
}

/** A filter has to see every row of an address, since the first may not be the one that meets it. */
export function openRecipientList(
  settings: AudienceSettings,
  { where, eachRow, series }: Audience,
): Promise<RecipientList> {
  return RecipientList.open(settings, {
    keepsRows: eachRow || where !== undefined,
    commonTopics: series ? [seriesTopic(series)] : [],
  });
}

async function askNames(
  recipientList: RecipientList,
  people: Candidate[],
  { host }: AudienceSettings,
  reader: Reader,
): Promise<void> {
  const nameless = people.filter(({ hasName }) => !hasName).map(({ email }) => email);
  const mayAsk = reader.operator || reader.user !== null;
  const users = mayAsk && nameless.length ? await host.usersByAddress?.(nameless, reader) : [];
  for (const { email, name } of users ?? []) if (email) recipientList.setName(email, name);
}

/** Drops those who must not be mailed, and asks the host for the names that are missing. */
async function vet(
  recipientList: RecipientList,
  { settings, suppressions, refuse }: Context,
  reader: Reader,
): Promise<void> {
  for await (const entries of recipientList.candidates()) {
    const suppressed = await suppressions.check(entries);
    for (const entry of entries) {
      const reason = suppressed.get(entry) ?? (await refuse(entry.email));
      if (reason) recipientList.drop(entry, reason);
    }
    await askNames(recipientList, entries, settings, reader);
  }
}

/** Adds everybody who was picked, with their fields. */
export async function gather(
  recipientList: RecipientList,
  audience: Audience,
  settings: AudienceSettings,
  reader: Reader,
): Promise<Omit<Resolution, 'warnings'>> {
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
  if (audience.eachRow || audience.where) await recipientList.spreadRecords();
  if (recipientList.mergedCount) {
    notes.push(
      t(
        '{count, plural, one {# address was} other {# addresses were}} picked in more than one way. Each gets one copy.',
        { count: recipientList.mergedCount },
      ),
    );
  }
  return { notes, file: added?.reading, offered: await fieldsOnOffer(recipientList) };
}

/** Takes off those who are left out, and those who do not meet the filter. */
async function narrow(
  recipientList: RecipientList,
  { except, where }: Audience,
  context: Context,
  reader: Reader,
): Promise<Pick<Resolution, 'notes' | 'warnings'>> {
  const { settings, sourceOf } = context;
  const [notes, warnings]: [string[], Warning[]] = [[], []];
  if (except && hasExclusions(except)) {
    warnings.push(...(await addExclusions(recipientList, except, context, reader)));
    await recipientList.filterOutExcluded();
    const count = recipientList.filteredOutCount;
    notes.push(
      t('{count, plural, =0 {Nobody is} one {# person is} other {# people are}} left out by name, group or mailing.', {
        count,
      }),
    );
  }
  if (!where) return { notes, warnings };
  if (comparisonsIn(where.expression).some(({ key }) => key === 'name'))
    for await (const people of recipientList.candidates()) await askNames(recipientList, people, settings, reader);
  const filtered = await applyFilter(recipientList, where, { language: settings.language, sourceOf });
  return { notes: [...notes, ...filtered.notes], warnings: [...warnings, ...filtered.warnings] };
}

/** Fills `recipientList` with the audience's recipients. */
export async function resolveAudience(
  recipientList: RecipientList,
  audience: Audience,
  context: Context,
  reader: Reader,
): Promise<Resolution> {
  const { notes, file, offered } = await gather(recipientList, audience, context.settings, reader);
  const narrowed = await narrow(recipientList, audience, context, reader);
  if (!audience.eachRow) await recipientList.mergeRows();
  for (const copy of audience.copies) recipientList.addCopy({ ...copy, topic: EVERYTHING, item: copy.email });
  await vet(recipientList, context, reader);
  return { notes: [...notes, ...narrowed.notes], warnings: narrowed.warnings, file, offered };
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
