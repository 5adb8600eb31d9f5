import { oneLine } from '../text/wording.js';
import { type DateReading, readDate } from './dates.js';
import { type NumberReading, readNumber } from './numbers.js';

/** One person's values, by `fieldKey`. */
export interface FieldValues {
  values: ReadonlyMap<string, string>;
  /** What a spreadsheet stored for a cell whose text alone might be misread, such as the date behind `3/4/27`. */
  exact?: ReadonlyMap<string, string>;
}

/** All that a value may mean. */
export interface Readings {
  /** Without case and needless spaces. */
  text: string;
  numbers: NumberReading[];
  dates: DateReading[];
}

export function foldText(text: string): string {
  return oneLine(/[^ -~]/.test(text) ? text.normalize('NFKC').replace(/[‘’]/g, "'") : text).toLowerCase();
}

const MOST_KEPT = 5000;
const LONGEST_KEPT = 100;

/** Reads values as numbers and dates. A column mostly repeats a few values, so the answers are kept. */
export class ValueReader {
  readonly language: string;
  readonly #known = new Map<string, Readings>();
  readonly #fixed = new WeakMap<object, Readings>();

  constructor(language: string) {
    this.language = language;
  }

  read(value: string): Readings {
    const known = this.#known.get(value);
    if (known) return known;
    const readings = { text: foldText(value), numbers: readNumber(value), dates: readDate(value, this.language) };
    if (this.#known.size >= MOST_KEPT) this.#known.clear();
    if (value.length <= LONGEST_KEPT) this.#known.set(value, readings);
    return readings;
  }

  /** A comparison's own value is read once, however many other values pass by. */
  readFixed(comparison: { value: string }): Readings {
    const readings = this.#fixed.get(comparison) ?? this.read(comparison.value);
    this.#fixed.set(comparison, readings);
    return readings;
  }

  readField({ values, exact }: FieldValues, key: string): Readings {
    const readings = this.read(values.get(key) ?? '');
    const stored = exact?.get(key);
    if (!stored) return readings;
    const { numbers, dates } = this.read(stored);
    return { text: readings.text, numbers, dates };
  }
}
