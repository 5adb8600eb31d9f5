// The markers of conditional text: {#if CONDITION}, {else} and {/if}.

export interface Marker {
  /** `foreign` is another language's block, and `foreign-else` its way to write a further branch. */
  kind: 'if' | 'else' | 'end' | 'broken' | 'foreign' | 'foreign-else';
  condition: string;
  typed: string;
  index: number;
}

const KINDS: [Marker['kind'], string][] = [
  ['if', String.raw`#\s*if(?![\p{L}\p{N}_-])(?<condition>[^{}]{0,4000})\}`],
  ['broken', String.raw`#if\s`],
  ['else', String.raw`else\s*\}`],
  ['end', String.raw`\/\s*if\s*\}`],
  ['foreign', String.raw`#unless\s[^{}]{0,200}\}`],
  ['foreign-else', String.raw`(?:[#:/]\s*else\s*|[#:]?\s*(?:else\s*#?if|els?if)\b[^{}]{0,200})\}`],
];
const PATTERN = String.raw`\{[\s\p{Cf}]{0,8}(?:${KINDS.map(([, pattern], index) => `(?<kind${index}>${pattern})`).join('|')})`;
const MARKER = new RegExp(PATTERN, 'giu');

/** The markers in `text`. `{{#if …}}` belongs to Handlebars and MediaWiki. */
export function findMarkers(text: string): Marker[] {
  return Array.from(text.matchAll(MARKER)).flatMap(({ 0: typed, index, groups = {} }) => {
    const [kind = 'broken'] = KINDS.find((_, number) => groups[`kind${number}`] !== undefined) ?? [];
    return text[index - 1] === '{' ? [] : { kind, condition: groups.condition?.trim() ?? '', typed, index };
  });
}

/** Whether a page may have a block in it. Most have none, and are spared the search for one. */
export function mayHaveBlocks(text: string): boolean {
  return /(?:\{|%7B)[\s\p{Cf}]{0,8}(?:#|%23|\/|%2F)\s*(?:if|unless)/iu.test(text);
}
