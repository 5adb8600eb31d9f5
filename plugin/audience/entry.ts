import { fieldKey } from '../base/fields.js';
import { shortLived } from '../base/short-lived.js';
import { oneLine, shorten } from '../base/text/wording.js';
import type { Topic } from '../base/topics.js';
import type { FieldValues } from '../base/values/reader.js';
import type { Recipient } from './recipient.js';

/** A recipient on a recipient list. */
export interface Entry extends FieldValues {
  position: number;
  /** The address. A further row of it has a slash and a number added. */
  id: string;
  key: string;
  email: string;
  name: string;
  topics: Topic[];
  /** By `fieldKey`. */
  values: Map<string, string>;
  /** Where the values came from, the first word first. */
  layers(): Record<string, string>[];
  /** Whether the host would let them read the page. */
  mayRead: boolean;
  /** Whether they only get a copy, as with Cc. */
  isCopy: boolean;
}

/** The list of those who only get a copy. */
export const COPIES = 'copies';

export const ENTRIES = `
  select position, key, nth, email, name, topics, row, exact, coalesce(record, records.fields), readers.key is not null, list
  from people left join records using (key) left join readers using (key)`;

export type EntryRow = [
  position: number,
  key: string,
  nth: number,
  email: string,
  name: string,
  topics: string,
  row: string | null,
  exact: string | null,
  record: string | null,
  mayRead: number,
  list: string,
];

/** A value comes from the uploaded row, else the record, else the name that came with the address. */
export function entryMaker(): (row: EntryRow) => Entry {
  const keys = new Map<string, string>();
  return ([position, key, nth, email, name, topics, row, exact, record, mayRead, list]) => {
    const layers: Entry['layers'] = () => [
      { email },
      row ? JSON.parse(row) : {},
      record ? JSON.parse(record) : {},
      { name },
    ];
    const values = new Map<string, string>();
    for (const layer of layers()) {
      for (const spelling in layer) {
        if (!keys.has(spelling)) keys.set(spelling, fieldKey(spelling));
        const field = keys.get(spelling) ?? spelling;
        if (!values.get(field)) values.set(field, layer[spelling] ?? '');
      }
    }
    return shortLived({
      position,
      id: nth ? `${email}/${nth}` : email,
      key,
      email,
      name: shorten(oneLine(values.get('name') ?? ''), 250),
      values,
      exact: exact ? new Map(Object.entries(JSON.parse(exact))) : undefined,
      layers,
      topics: JSON.parse(topics),
      mayRead: Boolean(mayRead),
      isCopy: list === COPIES,
    });
  };
}

export function toRecipient({ email, name, layers, values }: Entry): Recipient {
  const spellings = new Map<string, string>();
  for (const spelling of layers().flatMap(Object.keys)) {
    const field = fieldKey(spelling);
    if (!spellings.has(field)) spellings.set(field, field === 'name' ? field : spelling);
  }
  return {
    email,
    name,
    fields: Object.fromEntries(Array.from(spellings, ([field, spelling]) => [spelling, values.get(field) ?? ''])),
  };
}
