import { fieldKey } from '../base/fields.js';
import { foldText } from '../base/values/reader.js';
import type { RecipientList } from './recipient-list.js';

/** A field that a filter can test, with some of the values that occur in it. */
export interface FieldOnOffer {
  name: string;
  values: string[];
}

const MOST_PEOPLE = 1000;
const MOST_FIELDS = 200;
const MOST_VALUES = 50;
const LONGEST_VALUE = 100;

/** The values are those of the first people on the list, with the commonest first. */
export async function fieldsOnOffer(recipientList: RecipientList): Promise<FieldOnOffer[]> {
  const fields = [...recipientList.fields.values()].slice(0, MOST_FIELDS).map((name) => ({
    name,
    key: fieldKey(name),
    seen: new Map<string, { value: string; count: number }>(),
  }));
  let people = 0;
  for await (const entries of recipientList.entries()) {
    for (const { key, seen } of fields) {
      for (const value of entries.map(({ values }) => values.get(key))) {
        if (!value || value.length > LONGEST_VALUE || value.includes('\n')) continue;
        const known = seen.get(foldText(value));
        if (known) known.count++;
        else if (seen.size < MOST_VALUES) seen.set(foldText(value), { value, count: 1 });
      }
    }
    people += entries.length;
    if (people >= MOST_PEOPLE) break;
  }
  return fields.map(({ name, seen }) => ({
    name,
    values: [...seen.values()].sort((a, b) => b.count - a.count).map(({ value }) => value),
  }));
}
