import type { PagepostError } from '../error.js';
import { t } from '../i18n.js';
import { Cases } from '../text/cases.js';
import { closest } from '../text/spelling.js';
import { oneLine, shorten, someOf } from '../text/wording.js';
import { type FieldValues, foldText, type ValueReader } from '../values/reader.js';
import type { Warning } from '../warning.js';
import { compare, evaluate, isComparable, type Outcome } from './evaluate.js';
import { type Comparison, type Condition, comparisonsIn, isOrdering } from './parse.js';
import { conditionError, quoted } from './tokens.js';

const MOST_VALUES = 20;
/** A reader may take `{#if paid}` to leave these out. */
const NEGATIVE = /^(no|n|false|nein|non|nee|nej|nie|нет|falsch|faux|falso|onwaar|☐)$/;

/** What the audience has in a field that is compared with a fixed value. */
interface Seen {
  comparison: Comparison;
  isMatched: boolean;
  /** The first few values, by their folded text. */
  values: Map<string, string>;
}

/** Applies a condition to one person after another, and notes the signs that it does not mean what its author thought. */
export class ConditionTally {
  readonly #condition: Condition;
  readonly #reader: ValueReader;
  readonly #undecided = new Cases();
  readonly #undecidedKeys = new Set<string>();
  readonly #seen: Seen[];
  /** The comparisons with a fixed value of another kind than everybody's own, such as `due < today`. */
  readonly #mismatched = new Map<Comparison, boolean>();

  constructor(condition: Condition, reader: ValueReader) {
    this.#condition = condition;
    this.#reader = reader;
    this.#seen = comparisonsIn(condition.expression)
      .filter(({ operator, value }) => operator === 'has' || (value && !isOrdering(operator)))
      .map((comparison) => ({ comparison, isMatched: false, values: new Map() }));
    for (const comparison of comparisonsIn(condition.expression))
      if (isOrdering(comparison.operator)) this.#mismatched.set(comparison, true);
  }

  /** Does the work that the first test would otherwise do. */
  prepare(): void {
    for (const comparison of comparisonsIn(this.#condition.expression)) this.#reader.readFixed(comparison);
  }

  test(person: FieldValues & { email: string }): Outcome {
    for (const seen of this.#seen) if (!seen.isMatched) this.#look(seen, person);
    const outcome = evaluate(this.#condition.expression, person, this.#reader);
    for (const [comparison, isMismatched] of this.#mismatched) {
      if (isMismatched && person.values.get(comparison.key) && isComparable(comparison, person, this.#reader))
        this.#mismatched.set(comparison, false);
    }
    if (typeof outcome === 'boolean') return outcome;
    this.#undecided.add(`${person.email} (“${shorten(oneLine(person.values.get(outcome.key) ?? ''), 40)}”)`);
    this.#undecidedKeys.add(outcome.key);
    return outcome;
  }

  /** The error for a condition that could be decided for nobody, because of its own fixed value. */
  mistake(): PagepostError | undefined {
    const [comparison] =
      [...this.#mismatched].find(([{ key }, isMismatched]) => isMismatched && this.#undecidedKeys.has(key)) ?? [];
    const advice = t(
      '“{value}” cannot be compared with anybody’s value. Write a number as 1200.50, and a date as 2027-03-01.',
      { value: comparison?.value ?? '' },
    );
    return comparison && conditionError(this.#condition, comparison.at, advice);
  }

  /** `kind` says what becomes of the undecided. A branch may well be for a value that only others have. */
  warnings(kind: 'filter' | 'branch'): Warning[] {
    const warnings = this.#seen
      .flatMap((seen) => this.#remarkOn(seen, kind) ?? [])
      .map((message): Warning => ({ code: 'condition-value', message }));
    const { count } = this.#undecided;
    const mistake = this.mistake();
    if (mistake) return [{ code: 'condition-undecided', message: mistake.message }, ...warnings];
    if (!count) return warnings;
    const message = t(
      '“{condition}” cannot be decided for {count, plural, one {# person} other {# people}}, whose value cannot be compared or can be read in two ways: {examples}. {kind, select, filter {They are skipped.} other {They count as not meeting it.}} Write dates as 2027-03-01, and numbers as 1200.50.',
      { condition: this.#condition.typed, count, examples: String(this.#undecided), kind },
    );
    return [{ code: 'condition-undecided', message }, ...warnings];
  }

  #look(seen: Seen, person: FieldValues): void {
    const { key, operator } = seen.comparison;
    const value = person.values.get(key);
    if (!value) return;
    if (seen.values.size < MOST_VALUES) seen.values.set(foldText(value), shorten(oneLine(value), 40));
    if (operator !== 'has') seen.isMatched = compare(seen.comparison, person, this.#reader) !== (operator === '!=');
  }

  #remarkOn({ comparison: { name, operator, value }, isMatched, values }: Seen, kind: string): string | undefined {
    if (operator === 'has') {
      const [, negative] =
        [...values].find(
          ([folded]) => NEGATIVE.test(folded) || (folded === '0' && values.has('1') && values.size === 2),
        ) ?? [];
      const meant = `${quoted(name)} = ${quoted(negative ?? '')}`;
      return (
        negative &&
        t(
          '“{name}” alone asks only whether there is a value, and “{negative}” is one. Compare it instead, as in “{meant}”.',
          {
            name,
            negative,
            meant,
          },
        )
      );
    }
    if (isMatched) return undefined;
    const near = /\d/.test(value) ? undefined : closest(value, values.values());
    if (near) return t('Nobody has “{value}” for {name}. Did you mean “{near}”?', { value, name, near });
    if (kind === 'branch' && values.size < 2) return undefined;
    if (!values.size) return t('Nobody has a value for {name}.', { name });
    const examples = [...values.values()].slice(0, 5).map((text) => `“${text}”`);
    return t('Nobody has “{value}” for {name}. The values include {examples}.', {
      value,
      name,
      examples: someOf(examples, 0, 5),
    });
  }
}
