// Which record type has which fields, for telling a sender where a missing field can be had from.
import type { FieldSource } from '../base/conditions/known-fields.js';
import { fieldKey } from '../base/fields.js';
import { t } from '../base/i18n.js';
import type { Host, PersonRecord } from '../host/host.js';
import type { Sender } from './context.js';

/** The form asks after each change, so only the first few records of the first few types are read. */
const MOST_TYPES = 20;
const MOST_RECORDS = 50;

async function fieldsIn(records: AsyncIterable<PersonRecord> | PersonRecord[]): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  let count = 0;
  for await (const record of records) {
    for (const [name, value] of Object.entries('fields' in record ? record.fields : {}))
      if (value) names.set(fieldKey(name), name);
    if (++count >= MOST_RECORDS) break;
  }
  return names;
}

/** Each record type, with the names of the fields that its first records have a value for, by their keys. */
export async function* recordFields(
  host: Host,
  { reader, trust }: Sender,
): AsyncGenerator<[type: string, names: Map<string, string>]> {
  const types = trust === 'anonymous' ? [] : ((await host.recordTypes?.(reader)) ?? []);
  for (const type of types.slice(0, MOST_TYPES)) yield [type, await fieldsIn(host.records?.(type, reader) ?? [])];
}

export function fieldSourceFor(host: Host, sender: Sender): FieldSource {
  return async (key) => {
    for await (const [type, names] of recordFields(host, sender))
      if (names.has(key))
        return t('The {type} records have it, so fill in the fields from them (option "records").', { type });
    return undefined;
  };
}
