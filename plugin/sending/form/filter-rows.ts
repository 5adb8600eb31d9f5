// The form builds a condition from rows of field, comparison and value.
import { OPERATORS } from '../../base/conditions/parse.js';
import { quoted } from '../../base/conditions/tokens.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Form } from './form.js';

export const COMPARISONS = [...OPERATORS, 'lacks', 'filled', 'empty'] as const;

export interface FilterRow {
  field: string;
  comparison: (typeof COMPARISONS)[number];
  value: string;
}

type FilterFields = Pick<Form, 'where' | 'filterField' | 'filterComparison' | 'filterValue' | 'filterJoin'>;

/** Unchoosing its field removes a row. Only the last one, which is new, may have its value before its field. */
export function filterRows({ filterField, filterComparison, filterValue }: FilterFields): FilterRow[] {
  return filterField
    .map((field, index) => ({
      field,
      comparison: filterComparison[index] ?? '=',
      value: filterValue[index] ?? '',
    }))
    .filter(({ field, value }, index) => field || (value.trim() && index === filterField.length - 1));
}

export const needsValue = ({ comparison }: FilterRow): boolean => comparison !== 'filled' && comparison !== 'empty';
export const isUnfinished = (row: FilterRow): boolean => !row.field || (needsValue(row) && !row.value.trim());

function conditionOf({ field, comparison, value }: FilterRow): string {
  const [name, given] = [quoted(field), quoted(value.trim())];
  if (comparison === 'filled' || comparison === 'empty') return comparison === 'filled' ? name : `not ${name}`;
  return comparison === 'lacks' ? `not ${name} contains ${given}` : `${name} ${comparison} ${given}`;
}

/** The rows that are finished, and the condition that was typed. */
export function whereOf(form: FilterFields): string | undefined {
  const rows = filterRows(form).filter((row) => !isUnfinished(row));
  const [built, typed] = [rows.map(conditionOf).join(` ${form.filterJoin} `), form.where.trim()];
  return (built && typed ? `(${built}) and (${typed})` : built || typed) || undefined;
}

/** A preview passes over a row that is being filled in. Sending must not, or it would mail those whom the row was to stop. */
export function refuseUnfinishedRows(form: FilterFields): void {
  const row = filterRows(form).find(isUnfinished);
  if (!row) return;
  const message = row.field
    ? t('The filter has no value for {field}. Give one, or remove the row.', row)
    : t('The filter has no field for the value “{value}”. Choose one, or remove the value.', row);
  throw new PagepostError('bad-request', message);
}
