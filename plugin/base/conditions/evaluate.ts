import { compareDates } from '../values/dates.js';
import { compareNumbers } from '../values/numbers.js';
import { type FieldValues, foldText, type Readings, type ValueReader } from '../values/reader.js';
import { type Comparison, type Expression, isOrdering, type Operator } from './parse.js';

/** Met, not met, or the comparison that cannot be decided, since its value is unreadable or can be read in two ways. */
export type Outcome = boolean | Comparison;

const HOLDS: Record<Exclude<Operator, 'contains'>, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

let collator: Intl.Collator | undefined;

const isText = ({ numbers, dates }: Readings): boolean => !numbers.length && !dates.length;

function compareReadings(operator: keyof typeof HOLDS, own: Readings, given: Readings): boolean | undefined {
  const holds = HOLDS[operator];
  if (own.text === given.text) return holds(0);
  const orders = [
    ...own.numbers.flatMap((number) => given.numbers.map((other) => compareNumbers(number, other))),
    ...own.dates.flatMap((date) => given.dates.map((other) => compareDates(date, other))),
  ];
  // It is no matter that 1,200 can be read in two ways, as long as both are more than 0.
  const answers = new Set(orders.map((order) => (order === undefined ? undefined : holds(order))));
  if (answers.size) return answers.size === 1 ? [...answers][0] : undefined;
  if (!isOrdering(operator)) return operator === '!=';
  if (!own.text) return false;
  collator ??= new Intl.Collator('en', { numeric: true });
  return isText(own) && isText(given) ? holds(collator.compare(own.text, given.text)) : undefined;
}

export function compare(comparison: Comparison, person: FieldValues, reader: ValueReader): boolean | undefined {
  const { key, operator } = comparison;
  if (operator === 'has') return /\S/.test(person.values.get(key) ?? '');
  const given = reader.readFixed(comparison);
  if (operator === 'contains') return foldText(person.values.get(key) ?? '').includes(given.text);
  if (isText(given) && !isOrdering(operator))
    return (foldText(person.values.get(key) ?? '') === given.text) === (operator === '=');
  return compareReadings(operator, reader.readField(person, key), given);
}

/** Whether someone's value is of the same kind as the comparison's: a number, a date or other text. */
export function isComparable(comparison: Comparison, person: FieldValues, reader: ValueReader): boolean {
  const [own, given] = [reader.readField(person, comparison.key), reader.readFixed(comparison)];
  // A value such as "waived" is the data's fault, and not the condition's.
  return (
    isText(own) ||
    (own.numbers.length > 0 && given.numbers.length > 0) ||
    (own.dates.length > 0 && given.dates.length > 0)
  );
}

/** A comparison that cannot be decided counts only if the outcome depends on it. */
export function evaluate(expression: Expression, person: FieldValues, reader: ValueReader): Outcome {
  if (expression.kind === 'comparison') return compare(expression, person, reader) ?? expression;
  if (expression.kind === 'not') {
    const outcome = evaluate(expression.operand, person, reader);
    return typeof outcome === 'boolean' ? !outcome : outcome;
  }
  const deciding = expression.kind === 'or';
  let result: Outcome = !deciding;
  for (const operand of expression.operands) {
    const outcome = evaluate(operand, person, reader);
    if (outcome === deciding) return deciding;
    if (typeof result === 'boolean') result = outcome;
  }
  return result;
}
