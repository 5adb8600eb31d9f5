import { fieldKey } from '../base/fields.js';
import { oneLine, shorten } from '../base/text/wording.js';
import type { Topic } from '../base/topics.js';
import type { Recipient } from './recipient.js';

/** A recipient on a recipient list. */
export interface Entry {
  key: string;
  email: string;
  name: string;
  topics: Topic[];
  /** By `fieldKey`. */
  values: Map<string, string>;
  /** Where the values came from, the first word first. */
  layers: Record<string, string>[];
  /** Whether the host would let them read the page. */
  mayRead: boolean;
}

export type EntryRow = [
  position: number,
  key: string,
  email: string,
  name: string,
  topics: string,
  row: string | null,
  record: string | null,
  mayRead: number,
];

/** A value comes from the uploaded row, else the record, else the name that came with the address. */
export function entryMaker(): (row: EntryRow) => Entry {
  const keys = new Map<string, string>();
  return ([, key, email, name, topics, row, record, mayRead]) => {
    const layers: Entry['layers'] = [{ email }, row ? JSON.parse(row) : {}, record ? JSON.parse(record) : {}, { name }];
    const values = new Map<string, string>();
    for (const layer of layers) {
      for (const spelling in layer) {
        if (!keys.has(spelling)) keys.set(spelling, fieldKey(spelling));
        const field = keys.get(spelling) ?? spelling;
        if (!values.get(field)) values.set(field, layer[spelling] ?? '');
      }
    }
    return {
      key,
      email,
      name: shorten(oneLine(values.get('name') ?? ''), 250),
      values,
      layers,
      topics: JSON.parse(topics),
      mayRead: Boolean(mayRead),
    };
  };
}

export function toRecipient({ email, name, layers, values }: Entry): Recipient {
  const spellings = new Map<string, string>();
  for (const spelling of layers.flatMap(Object.keys)) {
    const field = fieldKey(spelling);
    if (!spellings.has(field)) spellings.set(field, field === 'name' ? field : spelling);
  }
  return {
    email,
    name,
    fields: Object.fromEntries(Array.from(spellings, ([field, spelling]) => [spelling, values.get(field) ?? ''])),
  };
}
