import { LineCounter, parseDocument } from 'yaml';
import { PagepostError } from '../../error.js';

/** Makes readable what word processors and web pages do to YAML: no-break spaces, and tabs for indenting. */
function plainSpacing(text: string): string {
  return text
    .replace(/^[ \t\u00a0]+/gm, (indent) => indent.replaceAll('\t', '  ').replaceAll('\u00a0', ' '))
    .replace(/([:-])\u00a0/g, '$1 ');
}

export interface Yaml {
  /** Every scalar is the text as typed, so that `007` and `1.50` stay as they are. */
  value: unknown;
  /** The line in the file on which item `index` of a top-level list starts. */
  lineOf(index: number): number;
}

/** Parses YAML that starts on `firstLine` of the file `name`. */
export function readYaml(text: string, name: string, firstLine = 1): Yaml {
  const lineCounter = new LineCounter();
  const document = parseDocument(plainSpacing(text), { schema: 'failsafe', lineCounter, prettyErrors: false });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line + firstLine - 1;
  const [error] = document.errors;
  if (error) {
    throw new PagepostError('bad-file', `${name}, line ${lineAt(error.pos[0])}: ${error.message}.`, { cause: error });
  }
  return {
    value: document.toJS(),
    lineOf: (index) => lineAt((document.get(index, true) as { range?: number[] } | undefined)?.range?.[0] ?? 0),
  };
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value of a key, whatever the key's case. */
export function entryOf(mapping: Record<string, unknown>, key: string): unknown {
  return Object.entries(mapping).find(([name]) => name.trim().toLowerCase() === key)?.[1];
}

export function asText(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Object.values(value).map(asText).join(', ');
  return String(value ?? '').trim();
}

/** Takes `[a, b]` and `a, b` alike. */
export function asList(value: unknown): string[] {
  return (Array.isArray(value) ? value : asText(value).split(',')).map(asText).filter(Boolean);
}
