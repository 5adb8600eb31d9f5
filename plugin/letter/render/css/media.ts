import { COLUMN_WIDTH } from '../dom.js';
import { pixels } from '../style.js';

/** `true` when it always holds in a mail, `false` when it never does, or the query that a client must judge. */
export type Condition = boolean | string;

/** Rewrites `(400px <= width < 600px)` with `min-width` and `max-width`, which is all that Gmail reads. */
function withoutRanges(query: string): string {
  return query.replace(
    /\((?:([\w.]+)\s*([<>])=?\s*)?width(?:\s*([<>])=?\s*([\w.]+))?\)/g,
    (_all, left, leftSign, rightSign, right) =>
      [
        left && `(${leftSign === '<' ? 'min' : 'max'}-width:${left})`,
        right && `(${rightSign === '<' ? 'max' : 'min'}-width:${right})`,
      ]
        .filter(Boolean)
        .join(' and '),
  );
}

function judgeTerm(term: string): Condition {
  if (term === 'screen' || term === 'all') return true;
  const [, feature, value = ''] = /^\(\s*([\w-]+)\s*:\s*([\w.-]+)\s*\)$/.exec(term) ?? [];
  if (feature === 'prefers-color-scheme') return value === 'light' || `(${feature}:dark)`;
  const bound = /^(min|max)-(?:device-)?width$/.exec(feature ?? '')?.[1];
  const width = pixels(value.replace('rem', 'em'));
  if (!bound || width === undefined) return false;
  // The column is no wider in a wide window, so the rules for narrow windows always suit it, and those for wide ones never.
  if (width > COLUMN_WIDTH + 40) return bound === 'max';
  return (bound === 'min' && width === 0) || `(${bound}-width:${width}px)`;
}

function judgeQuery(query: string): Condition {
  if (query.startsWith('not ')) return /width|print/.test(query) && judgeQuery(query.slice('not '.length)) === false;
  return withoutRanges(query)
    .replace(/^only /, '')
    .split(/\s*\band\b\s*/)
    .map(judgeTerm)
    .reduce(both, true);
}

export function both(outer: Condition, inner: Condition): Condition {
  if (typeof outer !== 'string') return outer && inner;
  if (typeof inner !== 'string') return inner && outer;
  return outer
    .split(',')
    .flatMap((a) => inner.split(',').map((b) => `${a} and ${b}`))
    .join(',');
}

export function judgeMedia(params: string): Condition {
  const queries = params
    .split(',')
    .map((query) => judgeQuery(query.trim().toLowerCase().replace(/\s+/g, ' ') || 'all'));
  return queries.includes(true) || queries.filter(Boolean).join(',') || false;
}
