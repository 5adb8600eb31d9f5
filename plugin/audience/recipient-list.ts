import { fieldKey } from '../base/fields.js';
import { t } from '../base/i18n.js';
import type { Limits } from '../base/limits.js';
import { overLimit } from '../base/limits.js';
import type { Reason } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import { shortLived } from '../base/short-lived.js';
import { type Address, addressKey, addressProblem } from '../base/text/address.js';
import { Cases } from '../base/text/cases.js';
import { oneLine, shorten } from '../base/text/wording.js';
import type { Topic } from '../base/topics.js';
import { COPIES, ENTRIES, type Entry, type EntryRow, entryMaker } from './entry.js';
import { ListStorage } from './list-storage.js';
import type { AudienceSettings } from './options.js';
import { RecordIndex } from './record-index.js';
import type { Addressed } from './suppressions.js';

/** Someone who was picked, and where from. */
export interface Selection extends Address {
  topic: Topic;
  /** Tells one list from another. To be on two lists is normal, whereas to be twice on one is worth a mention. */
  list: string;
  /** What to call them if they are skipped. */
  item: string;
  /** Their row of an uploaded file. */
  row?: Record<string, string>;
  /** What the spreadsheet stored for some of the row's cells. See `FieldValues`. */
  exact?: Record<string, string>;
}

/** What it takes to decide whether someone may be mailed. */
export interface Candidate extends Addressed {
  position: number;
  email: string;
  hasName: boolean;
}

interface ListOptions {
  /** The rows and records that share an address all stay, until `mergeRows` is called. */
  keepsRows: boolean;
  /** Everybody on the list has these as well. */
  commonTopics: Topic[];
}

type Stored = Record<'key' | 'email' | 'list' | 'item' | 'name' | 'topics', string> & { row: string | null };

const CANDIDATES = `
  select position, key, email, topics, case when name != '' then 1 else (select fields ->> 'name' != '' from records where key = people.key) end
  from people`;
const INSERT =
  'insert or ignore into people (key, nth, email, name, topics, list, item, row, exact, record) values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)';

const json = (value: object | undefined): string | null => (value ? JSON.stringify(value) : null);
const tidy = (text: string): string => shorten(oneLine(text), 250);

/** An audience being resolved. */
export class RecipientList {
  recipientCount = 0;
  skippedCount = 0;
  filteredOutCount = 0;
  /** How many times someone turned up on a further list. */
  mergedCount = 0;
  /** The addresses whose further rows, which differ from the first, get no copy. */
  readonly differingRows = new Cases();
  /** How each field that somebody has is spelt, by its key. */
  readonly fields = new Map([
    ['name', 'name'],
    ['email', 'email'],
  ]);
  readonly records: RecordIndex;
  readonly #storage: ListStorage;
  readonly #limits: Limits;
  readonly #keepsRows: boolean;
  readonly #commonTopics: Topic[];
  readonly #spellings = new Set<string>();
  readonly #toEntry = entryMaker();
  #furtherRows = 0;

  static async open(
    { data, limits }: Pick<AudienceSettings, 'data' | 'limits'>,
    options: ListOptions,
  ): Promise<RecipientList> {
    return new RecipientList(await ListStorage.open(data), limits, options);
  }

  private constructor(storage: ListStorage, limits: Limits, { keepsRows, commonTopics }: ListOptions) {
    this.#storage = storage;
    this.#limits = limits;
    this.#keepsRows = keepsRows;
    this.#commonTopics = commonTopics;
    this.records = new RecordIndex(storage);
  }

  close(): void {
    this.#storage.close();
  }

  skip(item: string, why: Reason): void {
    this.#countOne();
    this.skippedCount++;
    this.#storage.sql('insert into skipped (item, reason) values (?, ?)').run(tidy(item), JSON.stringify(why));
  }

  add({ email, name, topic, list, item, row, exact }: Selection): void {
    const problem = addressProblem(email);
    if (problem) {
      this.skip(item, reason('invalid-address', { problem }));
      return;
    }
    if (row) this.noteFields(row);
    const key = addressKey(email);
    const ownName = tidy(row?.name || name);
    const columns = [
      email,
      ownName,
      JSON.stringify([topic, ...this.#commonTopics]),
      list,
      item,
      json(row),
      json(exact),
      null,
    ];
    if (this.#insert(key, 0, columns)) return;

    const first = this.#first(key) as Stored;
    if (first.list !== list) this.mergedCount++;
    else if (this.#keepsRows && row && first.item !== item) {
      this.#insert(key, ++this.#furtherRows, columns);
      return;
    }
    // A further record is added with the others, by `spreadRecords`.
    else if (!(this.#keepsRows && list.startsWith('records:'))) this.#skipDuplicate(first, { item, row: json(row) });
    const topics = JSON.stringify([...new Set([...JSON.parse(first.topics), topic])]);
    this.#storage
      .sql("update people set name = iif(name = '' and nth = 0, ?, name), topics = ? where key = ?")
      .run(ownName, topics, key);
  }

  /** Adds someone who gets a copy without being in the audience. One who is in it stays as they are. */
  addCopy(pick: Omit<Selection, 'list'>): void {
    if (!this.has(pick.email)) this.add({ ...pick, list: COPIES });
  }

  get copyCount(): number {
    return this.#storage.sql('select count(*) from people where list = ?').pluck().get(COPIES) as number;
  }

  has(email: string): boolean {
    return this.#first(addressKey(email)) !== undefined;
  }

  noteFields(fields: Record<string, string>): void {
    for (const spelling in fields) {
      if (this.#spellings.has(spelling)) continue;
      this.#spellings.add(spelling);
      if (!this.fields.has(fieldKey(spelling))) this.fields.set(fieldKey(spelling), spelling.replace(/[:*]/g, ''));
    }
  }

  /** Gives a row of its own to each further record of someone who is not in the file. */
  async spreadRecords(): Promise<void> {
    for await (const { key, title, fields } of this.records.further()) {
      const first = this.#first(key);
      if (!first || first.row) continue;
      this.#insert(key, ++this.#furtherRows, [first.email, '', first.topics, first.list, title, null, null, fields]);
      this.records.markSpread(key);
    }
  }

  /** Leaves one row for each address, and skips the others as duplicates. */
  async mergeRows(): Promise<void> {
    const query = 'select * from (select position, key, item, coalesce(row, record) from people where nth > 0)';
    for await (const rows of this.#furtherRows ? this.#storage.batches<[number, string, string, string]>(query) : []) {
      for (const [position, key, item, row] of rows) {
        const first = this.#first(key);
        if (!first || first.position === position) continue;
        this.#remove(position);
        this.#skipDuplicate(first, { item, row });
      }
    }
  }

  /** Takes someone off again, with the reason. */
  drop({ position, email }: Pick<Candidate, 'position' | 'email'>, why: Reason): void {
    this.#remove(position);
    this.skip(email, why);
  }

  /** Takes someone off whom the sender did not mean. They are only counted. */
  filterOut({ position }: Pick<Candidate, 'position'>): void {
    this.#remove(position);
    this.filteredOutCount++;
  }

  exclude(email: string): void {
    this.#storage.sql('insert or ignore into excluded values (?)').run(addressKey(email));
  }

  async filterOutExcluded(): Promise<void> {
    for await (const rows of this.#storage.batches<[number, number]>('select position, key in excluded from people'))
      for (const [position, isExcluded] of rows) if (isExcluded) this.filterOut({ position });
  }

  setName(email: string, name: string): void {
    this.#storage.sql("update people set name = ? where key = ? and name = ''").run(tidy(name), addressKey(email));
  }

  addReader(email: string): void {
    this.#storage.sql('insert or ignore into readers values (?)').run(addressKey(email));
  }

  async *candidates(): AsyncGenerator<Candidate[]> {
    for await (const rows of this.#storage.batches<[number, string, string, string, number | null]>(CANDIDATES)) {
      yield rows.map(([position, key, email, topics, hasName]) =>
        shortLived({
          position,
          key,
          email,
          topics: JSON.parse(topics),
          hasName: Boolean(hasName),
        }),
      );
    }
  }

  async *entries(): AsyncGenerator<Entry[]> {
    for await (const rows of this.#storage.batches<EntryRow>(ENTRIES)) yield rows.map(this.#toEntry);
  }

  /** The recipient with this `id` or address, or else the first. */
  find(id = ''): Entry | undefined {
    const [, email = '', nth = '0'] = /^(.*?)(?:\/(\d+))?$/s.exec(id) ?? [];
    const row =
      this.#storage
        .sql(`${ENTRIES} where key = ? order by nth != ?, position limit 1`)
        .raw()
        .get(addressKey(email), Number(nth)) ?? this.#storage.sql(`${ENTRIES} order by position limit 1`).raw().get();
    return row ? this.#toEntry(row as EntryRow) : undefined;
  }

  async *skipped(): AsyncGenerator<{ item: string; why: Reason }[]> {
    for await (const rows of this.#storage.batches<[number, string, string]>(
      'select position, item, reason from skipped',
    )) {
      yield rows.map(([, item, why]) => ({ item, why: JSON.parse(why) }));
    }
  }

  #first(key: string): (Stored & { position: number }) | undefined {
    return this.#storage.sql('select * from people where key = ? order by nth limit 1').get(key) as Stored & {
      position: number;
    };
  }

  #insert(key: string, nth: number, columns: (string | null)[]): boolean {
    if (!this.#storage.sql(INSERT).run(key, nth, columns).changes) return false;
    this.#countOne();
    this.recipientCount++;
    return true;
  }

  #remove(position: number): void {
    this.#storage.sql('delete from people where position = ?').run(position);
    this.recipientCount--;
  }

  #skipDuplicate(first: Stored, { item, row }: Pick<Stored, 'item' | 'row'>): void {
    this.skip(item, reason('duplicate', { first: first.item }));
    if (row && row.toLowerCase() !== first.row?.toLowerCase()) this.differingRows.add(first.email);
  }

  #countOne(): void {
    if (this.recipientCount + this.skippedCount >= this.#limits.recipients) {
      throw overLimit(this.#limits, 'recipients', t('The audience has too many people'));
    }
  }
}
