import { pickKnown } from '../../base/text/spelling.js';
import type { ListFile } from './rows.js';

/** A list with all that the sender has said about how to read it. */
export interface AnsweredFile extends ListFile {
  /** The line that has the headings. */
  headingLine?: number | 'none';
  /** The headings, or the numbers from 1, of the columns that make the name, in the order in which they are joined. */
  nameColumns?: string[] | 'none';
}

/** The index of the column that an answer names by its number or its heading. */
export function columnNamed(answer: string, headings: string[]): number {
  const index = Number(answer) - 1;
  return headings[index] ? index : headings.indexOf(pickKnown(answer, headings, 'column'));
}
