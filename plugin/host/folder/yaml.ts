import { FAILSAFE_SCHEMA, load, YAMLException } from 'js-yaml';
import { PagepostError } from '../../base/error.js';
import { invalidYaml } from '../../base/page-faults.js';
import { textOfValue } from '../../base/text/value.js';
import { quoteTypedValues } from './as-typed.js';

/** Makes readable what word processors and web pages do to YAML: no-break spaces, and tabs for indenting. */
function plainSpacing(text: string): string {
  return text
    .replace(/^[ \t\u00a0]+/gm, (indent) => indent.replaceAll('\t', '  ').replaceAll('\u00a0', ' '))
    .replace(/([:-])\u00a0/g, '$1 ');
}

/** Parses YAML that starts on `firstLine` of the file `name`. Every scalar is the text as typed, so `007` stays so. */
export function readYaml(text: string, name: string, firstLine = 1, mayRepeatKeys = false): unknown {
  try {
    return load(quoteTypedValues(plainSpacing(text)), { schema: FAILSAFE_SCHEMA, json: mayRepeatKeys });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = (error.mark?.line ?? 0) + firstLine;
    const message = invalidYaml(name, String(line), error.reason);
    throw new PagepostError('bad-file', message, { cause: error });
  }
}

/** The line on which item `index` of a top-level list starts. */
export function lineOfItem(text: string, index: number): number {
  const lines = plainSpacing(text).split('\n');
  const indent = lines.find((line) => /^ *-( |$)/.test(line))?.indexOf('-');
  return (
    lines.flatMap((line, number) => (line.search(/\S/) === indent && /^ *-( |$)/.test(line) ? number + 1 : []))[
      index
    ] ?? 1
  );
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value of a key, whatever the key's case. */
export function entryOf(mapping: Record<string, unknown>, key: string): unknown {
  return Object.entries(mapping).find(([name]) => name.trim().toLowerCase() === key)?.[1];
}

export function asText(value: unknown): string {
  return textOfValue(value).trim();
}

/** Takes `[a, b]` and `a, b` alike. */
export function asList(value: unknown): string[] {
  return (Array.isArray(value) ? value : asText(value).split(',')).map(asText).filter(Boolean);
}
