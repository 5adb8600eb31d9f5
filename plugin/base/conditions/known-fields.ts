import type { PagepostError } from '../error.js';
import { t } from '../i18n.js';
import { closest } from '../text/spelling.js';
import { someOf } from '../text/wording.js';
import { type Comparison, type Condition, comparisonsIn } from './parse.js';
import { conditionError, quoted } from './tokens.js';

/** The fields that an audience has: how each is spelt, by its key. */
export type KnownFields = ReadonlyMap<string, string>;

/** Gives advice on where a missing field can be had from, if it can. */
export type FieldSource = (key: string) => Promise<string | undefined>;

/** Says that nobody has a field, with the one that was probably meant. */
export async function unknownFieldAdvice(
  { key, name }: Pick<Comparison, 'key' | 'name'>,
  known: KnownFields,
  sourceOf: FieldSource,
  otherwise?: string,
): Promise<string> {
  const near = known.get(closest(key, known.keys()) ?? '');
  const names = [...known.values()];
  const advice =
    (await sourceOf(key)) ??
    (near && t('Did you mean “{meant}”?', { meant: near })) ??
    otherwise ??
    t('The fields are {names}.', { names: someOf(names, names.length, 12) });
  return `${t('Nobody has a field called “{name}”.', { name })} ${advice}`;
}

/** `paid is no` and `town = Oslo or Bergen` both parse, with a field that is none. */
function rewording(comparison: Comparison, before: Comparison | undefined, known: KnownFields): string | undefined {
  if (comparison.operator !== 'has') return undefined;
  const words = comparison.name.split(' ');
  const length = words.findLastIndex((_, count) => known.has(comparison.key.split('_').slice(0, count).join('_')));
  const value = words
    .slice(length)
    .join(' ')
    .replace(/^(is|equals?|eq) /i, '');
  const [name, meantValue] =
    length > 0 ? [words.slice(0, length).join(' '), value] : [before?.operator === '=' && before.name, comparison.name];
  return name ? t('Did you mean “{meant}”?', { meant: `${quoted(name)} = ${quoted(meantValue)}` }) : undefined;
}

/** The error for the first field of a condition that nobody has. Such a condition would hold for everybody or nobody. */
export async function unknownFieldError(
  condition: Condition,
  known: KnownFields,
  sourceOf: FieldSource,
): Promise<PagepostError | undefined> {
  const comparisons = comparisonsIn(condition.expression);
  const index = comparisons.findIndex(({ key }) => !known.has(key));
  const unknown = comparisons[index];
  if (!unknown) return undefined;
  const advice = await unknownFieldAdvice(unknown, known, sourceOf, rewording(unknown, comparisons[index - 1], known));
  return conditionError(condition, unknown.at, advice);
}
