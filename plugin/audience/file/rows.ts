import { yieldToEventLoop } from '../../base/event-loop.js';
import type { Limits } from '../../base/limits.js';
import type { FileBytes } from '../../base/text/file-bytes.js';

/** A list of recipients as it was saved, with the user's answers to any questions about it. */
export interface ListFile {
  name: string;
  content: FileBytes;
  /** The code page, where it cannot be told from the text. */
  encoding?: string;
  /** The heading, or the number from 1, of the column with the addresses. */
  column?: string;
  /** The name of the sheet in a workbook. */
  sheet?: string;
}

/** A row that is not empty. */
export interface Row {
  line: number;
  cells: string[];
  /** By column, the stored date or number of a cell whose text alone might be misread. */
  exact?: Map<number, string>;
  hidden?: boolean;
}

export interface Rows {
  /** How the file was read, for the sender to check: "windows-1252", or "sheet Members". */
  readAs: string;
  /** The encoding that a text file was read in. */
  encoding?: string;
  /**
   * The encodings that the sender may choose from, with `encoding` among them. Each label shows how the names would
   * read. Absent where the bytes prove the encoding.
   */
  encodings?: { value: string; label: string }[];
  /** The sheet that was read, in a workbook. */
  sheet?: string;
  /** The names of the sheets that the sender may choose from, with `sheet` among them. */
  sheets?: string[];
  rows: AsyncGenerator<Row>;
}

export type RowReader = (file: ListFile, limits: Limits) => Promise<Rows>;

/** A program's output keeps these when it is redirected to a file. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character.
const TERMINAL_COLOUR = /\u001b\[[\d;]*m/gu;

export function tidyCell(text: string): string {
  if (!/[^ -~]| {2}/.test(text)) return text.trim();
  return text
    .replace(TERMINAL_COLOUR, '')
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/[^\S\n]+/g, ' ')
    .trim()
    .normalize('NFC');
}

/** How many rows are looked at to work out what a file holds. */
const HEAD_ROWS = 1000;
/** Of a wide file fewer are taken, since they are weighed in one go. */
const HEAD_CELLS = 5000;
const FEWEST_HEAD_ROWS = 8;

export async function takeHead(rows: AsyncGenerator<Row>): Promise<Row[]> {
  const head: Row[] = [];
  let cells = 0;
  while (head.length < (cells < HEAD_CELLS ? HEAD_ROWS : FEWEST_HEAD_ROWS)) {
    const next = await rows.next();
    if (next.done) break;
    head.push(next.value);
    cells += next.value.cells.filter(Boolean).length;
    await yieldToEventLoop();
  }
  return head;
}
