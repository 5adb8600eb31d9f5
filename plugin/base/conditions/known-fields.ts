import type { PagepostError } from '../error.js';
import { t } from '../i18n.js';
import { closest } from '../text/spelling.js';
import { someOf } from '../text/wording.js';
import { type Comparison, type Condition, comparisonsIn, OPERATORS } from './parse.js';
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
  const alike = [...known.keys()].filter((other) => other[0] === key[0]);
  const near = known.get(closest(key, known.keys()) ?? closest(key, alike, 2) ?? '');
  const names = [...known.values()];
  const advice =
    (await sourceOf(key)) ??
    (near && t('Did you mean “{meant}”?', { meant: near })) ??
    otherwise ??
    t('The fields are {names}.', { names: someOf(names, names.length, 12) });
  return `${t('Nobody has a field called “{name}”.', { name })} ${advice}`;
}

/** What words after a field's name were probably to say. */
function meaningOf(name: string, words: string): string | undefined {
  const [, is, not, value = ''] = /^(is |equals? )?(not )?(.*)$/i.exec(words) ?? [];
  if (/^(empty|blank|missing)$/i.test(value)) return not ? name : `not ${name}`;
  return is || !value.includes(' ') ? `${name} ${not ? '!=' : '='} ${quoted(value)}` : undefined;
}

/** `paid is no`, `town = Oslo or Bergen` and `terms and conditions` all parse, with a field that is none. */
function rewording(
  { typed }: Condition,
  comparison: Comparison,
  before: Comparison | undefined,
  known: KnownFields,
): string | undefined {
  const unquoted = [...known.values()].find(
    (name) => quoted(name) !== name && typed.toLowerCase().startsWith(name.toLowerCase(), comparison.at),
  );
  if (unquoted) return t('Put quotes around the name, as in {meant}.', { meant: quoted(unquoted) });
  if (comparison.operator !== 'has') return undefined;
  const words = comparison.name.split(' ');
  const length = words.findLastIndex((_, count) => known.has(comparison.key.split('_').slice(0, count).join('_')));
  if (length < 1)
    return before?.operator === '='
      ? t('Did you mean “{meant}”?', { meant: `${quoted(before.name)} = ${quoted(comparison.name)}` })
      : undefined;
  const meant = meaningOf(quoted(words.slice(0, length).join(' ').replace(/:$/, '')), words.slice(length).join(' '));
  return meant
    ? t('Did you mean “{meant}”?', { meant })
    : t('Compare with one of {operators}.', { operators: OPERATORS.join(', ') });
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
  const advice = await unknownFieldAdvice(
    unknown,
    known,
    sourceOf,
    rewording(condition, unknown, comparisons[index - 1], known),
  );
  return conditionError(condition, unknown.at, advice);
}
