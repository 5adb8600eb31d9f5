import { fieldKey } from '../../base/fields.js';
import type { PersonRecord } from '../../host/host.js';
import type { SendingContext } from '../context.js';
import type { OpenDraft } from './draft-cache.js';

/** A record type that has values for fields which a draft leaves unfilled. */
export interface RecordSuggestion {
  type: string;
  fields: string[];
}

/** The form asks after each change, so only the first few records of the first few types are read. */
const MOST_TYPES = 20;
const MOST_RECORDS = 50;

/** The names of the fields that the first records have a value for, by their keys. */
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

/** The type that would fill the most fields, if the sender has chosen none. */
export async function suggestRecordType(
  { settings: { host } }: SendingContext,
  { form, fields, sender, recipientList }: OpenDraft,
): Promise<RecordSuggestion | undefined> {
  const unfilled = fields
    .filter(({ used, value }) => used && (!value || value < recipientList.recipientCount))
    .map(({ name }) => fieldKey(name))
    // Groups, lists and typed addresses bring names of their own.
    .filter((key) => key !== 'name');
  if (form.records || !unfilled.length || sender.trust === 'anonymous') return undefined;
  let best: RecordSuggestion | undefined;
  for (const type of ((await host.recordTypes?.(sender.reader)) ?? []).slice(0, MOST_TYPES)) {
    const names = await fieldsIn(host.records?.(type, sender.reader) ?? []);
    const filled = unfilled.flatMap((key) => names.get(key) ?? []);
    if (filled.length > (best?.fields.length ?? 0)) best = { type, fields: filled };
    if (filled.length === unfilled.length) break;
  }
  return best;
}
