import { fieldKey } from '../../base/fields.js';
import type { SendingContext } from '../context.js';
import { recordFields } from '../record-fields.js';
import type { OpenDraft } from './draft-cache.js';

/** A record type that has values for fields which a draft leaves unfilled. */
export interface RecordSuggestion {
  type: string;
  fields: string[];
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
  if (form.records || !unfilled.length) return undefined;
  let best: RecordSuggestion | undefined;
  for await (const [type, names] of recordFields(host, sender)) {
    const filled = unfilled.flatMap((key) => names.get(key) ?? []);
    if (filled.length > (best?.fields.length ?? 0)) best = { type, fields: filled };
    if (filled.length === unfilled.length) break;
  }
  return best;
}
