import { type FieldSource, unknownFieldError } from '../base/conditions/known-fields.js';
import type { Condition } from '../base/conditions/parse.js';
import { ConditionTally } from '../base/conditions/tally.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { reason } from '../base/reasons.js';
import { oneLine, shorten } from '../base/text/wording.js';
import { ValueReader } from '../base/values/reader.js';
import type { Warning } from '../base/warning.js';
import type { RecipientList } from './recipient-list.js';

export interface FilterContext {
  /** The language in which months may be named. */
  language: string;
  sourceOf: FieldSource;
}

/** Takes those off the list who do not meet the condition. One for whom it cannot be decided is skipped, with the reason. */
export async function applyFilter(
  recipientList: RecipientList,
  condition: Condition,
  { language, sourceOf }: FilterContext,
): Promise<{ notes: string[]; warnings: Warning[] }> {
  if (!recipientList.recipientCount) return { notes: [], warnings: [] };
  const unknown = await unknownFieldError(condition, recipientList.fields, sourceOf);
  if (unknown) throw unknown;

  const tally = new ConditionTally(condition, new ValueReader(language));
  const { filteredOutCount: before, skippedCount: skippedBefore } = recipientList;
  for await (const entries of recipientList.entries()) {
    for (const entry of entries) {
      const outcome = tally.test(entry);
      if (outcome === false) recipientList.filterOut(entry);
      else if (outcome !== true) {
        const value = shorten(oneLine(entry.values.get(outcome.key) ?? ''), 100);
        recipientList.drop(entry, reason('condition-undecided', { field: outcome.name, value }));
      }
      await yieldToEventLoop();
    }
  }
  const mistake = tally.mistake();
  if (mistake) throw mistake;
  const values = { count: recipientList.filteredOutCount - before, condition: condition.typed };
  const note = t(
    '{count, plural, =0 {Everybody meets} one {# person does not meet} other {# people do not meet}} “{condition}”.',
    values,
  );
  // Of those who could not be compared, it is not known whether they meet it.
  const isTrue = values.count > 0 || recipientList.skippedCount === skippedBefore;
  return { notes: isTrue ? [note] : [], warnings: tally.warnings('filter') };
}
