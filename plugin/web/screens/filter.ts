// The part of the form that narrows an audience: the filter's rows, and who is left out.
import type { FieldOnOffer } from '../../audience/field-values.js';
import { fieldKey } from '../../base/fields.js';
import { t } from '../../base/i18n.js';
import { type FilterRow, filterRows, isUnfinished, needsValue } from '../../sending/form/filter-rows.js';
import type { Form } from '../../sending/form/form.js';

const comparisons = (): Record<FilterRow['comparison'], string> => ({
  '=': t('is'),
  '!=': t('is not'),
  '>': t('is over, or after'),
  '>=': t('is at least'),
  '<': t('is under, or before'),
  '<=': t('is at most'),
  contains: t('contains'),
  lacks: t('does not contain'),
  filled: t('has a value'),
  empty: t('has no value'),
});

const NEW_ROW: FilterRow = { field: '', comparison: '=', value: '' };

function rowData(row: FilterRow, index: number, offered: FieldOnOffer[]): object {
  const known = offered.find(({ name }) => fieldKey(name) === fieldKey(row.field));
  const field = known?.name ?? row.field;
  const names = offered.map(({ name }) => name);
  const number = index + 1;
  return {
    ...row,
    field,
    position: number,
    // A field that nobody has stays chosen, so that the filter is never dropped unasked.
    fields: known || !field ? names : [field, ...names],
    comparisons: Object.entries(comparisons()).map(([value, label]) => ({ value, label })),
    values: known?.values ?? [],
    needsValue: needsValue(row),
    hint:
      row !== NEW_ROW &&
      isUnfinished(row) &&
      (field ? t('This row counts once it has a value.') : t('This row counts once it has a field.')),
    labels: {
      none: field ? t('Remove this row') : index ? t('Add a row…') : t('Choose a field…'),
      field: t('Field {number}', { number }),
      comparison: t('Comparison {number}', { number }),
      value: t('Value {number}', { number }),
    },
  };
}

export function filterData(form: Form, offered: FieldOnOffer[]): object {
  const rows = filterRows(form);
  const { where, exceptGroups, exceptTo, exceptMailings, eachRow } = form;
  return {
    rows: [...rows, ...(rows.at(-1)?.field === '' ? [] : [NEW_ROW])].map((row, index) => rowData(row, index, offered)),
    hasSeveral: rows.length > 1,
    isInUse: Boolean(rows.length || where || exceptGroups.length || exceptTo || exceptMailings.length || eachRow),
  };
}

/** Each address that the screen listed has a box, and one whose box did not come back was unticked. */
export function untickedIn(fields: Record<string, unknown>): string[] {
  const valuesOf = (name: string): string[] => [fields[name] ?? []].flat().map(String);
  const ticks = new Map<string, number>();
  for (const email of valuesOf('ticked')) ticks.set(email, (ticks.get(email) ?? 0) + 1);
  // Several rows may share an address.
  for (const email of valuesOf('listed')) ticks.set(email, (ticks.get(email) ?? 0) - 1);
  return [...new Set([...valuesOf('unticked'), ...[...ticks].flatMap(([email, count]) => (count < 0 ? email : []))])];
}
