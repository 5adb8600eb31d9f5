import type { ListStorage } from './list-storage.js';

/** The records of a recipient list, by each address that they hold. */
export class RecordIndex {
  readonly #storage: ListStorage;

  constructor(storage: ListStorage) {
    this.#storage = storage;
  }

  /** A record whose `own` address this is comes before one that only mentions it. Among equals the first one stays. */
  add(key: string, title: string, fields: Record<string, string>, own: boolean): void {
    const values = [key, title, JSON.stringify(fields), Number(own)];
    const insert = (table: string): string => `into ${table} (key, title, fields, own) values (?, ?, ?, ?)`;
    if (this.#storage.sql(`insert or ignore ${insert('records')}`).run(values).changes) return;
    this.#storage.sql(`insert ${insert('further_records')}`).run(values);
    this.#storage
      .sql(`insert ${insert('records')} on conflict do update set
        duplicate = case when excluded.own > own then null when excluded.own = own then excluded.title else duplicate end,
        title = iif(excluded.own > own, excluded.title, title),
        fields = iif(excluded.own > own, excluded.fields, fields),
        own = max(own, excluded.own)`)
      .run(values);
  }

  /** The records that have as good a claim to an address as the one that is used for it. */
  async *further(): AsyncGenerator<{ key: string; title: string; fields: string }> {
    const query = `select * from (select position, key, further.title, further.fields from further_records as further
      join records using (key) where further.own = records.own and further.title != records.title)`;
    for await (const rows of this.#storage.batches<[number, string, string, string]>(query))
      yield* rows.map(([, key, title, fields]) => ({ key, title, fields }));
  }

  /** The address's records are told apart from now on, so none is passed over. */
  markSpread(key: string): void {
    this.#storage.sql('update records set duplicate = null where key = ?').run(key);
  }

  /** Recipients whose address stands in two records, `most` of them, and how many there are. */
  duplicates(most: number): { email: string; title: string; duplicate: string; total: number }[] {
    const query = `select email, title, duplicate, count(*) over () as total from records join people using (key) where duplicate is not null and nth = 0 limit ?`;
    return this.#storage.sql(query).all(most) as ReturnType<RecordIndex['duplicates']>;
  }
}
