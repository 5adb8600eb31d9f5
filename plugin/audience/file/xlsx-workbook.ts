import { posix } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { builtInFormat } from './cell-format.js';
import type { XmlPackage } from './package.js';
import type { SheetName } from './sheets.js';

/** What the sheets of an .xlsx workbook have in common. */
export interface Workbook {
  parts: XmlPackage;
  sheets: (SheetName & { path: string })[];
  strings: string[];
  /** The number format of each cell style. */
  formats: (string | undefined)[];
  from1904: boolean;
  /** The writer asks for every formula to be calculated on opening, so a result of 0 may be a placeholder. */
  recalculates: boolean;
}

export const isTrue = (value: string | undefined): boolean => value === '1' || value === 'true';

/** Gathers the text of `<t>` and `<v>`, but not of `<rPh>`, which is a pronunciation hint. */
export class TextCollector {
  #text = '';
  #inText = false;
  #inHint = false;

  tag(name: string, opening: boolean): void {
    if (name === 't' || name === 'v') this.#inText = opening;
    if (name === 'rPh') this.#inHint = opening;
  }

  add(text: string): void {
    if (this.#inText && !this.#inHint) this.#text += text;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_all, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    this.#text = '';
    return text;
  }
}

async function readStrings(parts: XmlPackage, path: string): Promise<string[]> {
  const strings: string[] = [];
  const collector = new TextCollector();
  await parts.read(path, {
    open: (tag) => collector.tag(tag, true),
    text: (text) => collector.add(text),
    close: (tag) => (tag === 'si' ? strings.push(collector.take()) : collector.tag(tag, false)),
  });
  return strings;
}

async function readFormats(parts: XmlPackage, path: string): Promise<Workbook['formats']> {
  const custom = new Map<string, string | undefined>();
  const formats: Workbook['formats'] = [];
  let section = '';
  await parts.read(path, {
    open(tag, { numFmtId = '0', formatCode }) {
      if (/^(numFmts|cellStyleXfs|cellXfs|dxfs)$/.test(tag)) section = tag;
      if (tag === 'numFmt' && section === 'numFmts') custom.set(numFmtId, formatCode);
      if (tag === 'xf' && section === 'cellXfs') formats.push(custom.get(numFmtId) ?? builtInFormat(numFmtId));
    },
  });
  return formats;
}

export function relationshipsPath(part: string): string {
  return posix.join(posix.dirname(part), '_rels', `${posix.basename(part)}.rels`);
}

/** The parts that `part` refers to, by the id and by the type of each relationship. */
async function relatedParts(parts: XmlPackage, part: string): Promise<Map<string, string>> {
  const paths = new Map<string, string>();
  await parts.read(relationshipsPath(part), {
    open(_tag, { Id = '', Type = '', Target = '' }) {
      const path = posix.resolve('/', posix.dirname(part), Target.replaceAll('\\', '/')).slice(1);
      const stored = parts.has(path) ? path : percentDecoded(path);
      paths.set(Id, stored).set(posix.basename(Type), stored);
    },
  });
  return paths;
}

export async function readWorkbook(parts: XmlPackage): Promise<Workbook> {
  const main = (await relatedParts(parts, '')).get('officeDocument') ?? 'xl/workbook.xml';
  const paths = await relatedParts(parts, main);
  const book: Workbook = { parts, sheets: [], strings: [], formats: [], from1904: false, recalculates: false };
  if (main.endsWith('.bin')) return book;
  await parts.read(main, {
    open(tag, { name = '', id = '', state = 'visible', date1904, fullCalcOnLoad }) {
      if (tag === 'sheet') book.sheets.push({ name, path: paths.get(id) ?? '', hidden: state !== 'visible' });
      if (tag === 'workbookPr') book.from1904 ||= isTrue(date1904);
      if (tag === 'calcPr') book.recalculates = isTrue(fullCalcOnLoad);
    },
  });
  const pathOf = (type: string): string => paths.get(type) ?? posix.join(posix.dirname(main), `${type}.xml`);
  book.strings = await readStrings(parts, pathOf('sharedStrings'));
  book.formats = await readFormats(parts, pathOf('styles'));
  return book;
}
