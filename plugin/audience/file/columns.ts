import { PagepostError } from '../../base/error.js';
import { fieldKey } from '../../base/fields.js';
import { t } from '../../base/i18n.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import { findAddressColumns } from './address-columns.js';
import { type AnsweredFile, columnNamed } from './answers.js';
import { isNumberedList } from './cell-addresses.js';
import { findHeadingRow, withSecondRow } from './heading-row.js';
import { findLabels, withoutLabels } from './labelled-cells.js';
import { findNameColumns } from './name-columns.js';
import type { Row } from './rows.js';

/** What the columns of a list mean. */
export interface Columns {
  /** Rows above this line are titles. */
  headingLine: number | undefined;
  /** One for each column, and no two alike. */
  headings: string[];
  /** Where the address is, in order of preference. `all` is a plain list, in which each cell is somebody. */
  address: number[] | 'all';
  /** The ways to make a name, best first. Each is the columns to join. */
  names: number[][];
  /** The label that each column's cells start with, in a list that has those in place of headings. */
  labels: string[];
  /** Each line starts with its number. */
  isNumbered: boolean;
  /** Why the list cannot be used as it is. The rest then says as much as was worked out. */
  problem?: PagepostError;
}

export const unnamed = (column: number): string => `Column ${column + 1}`;

function uniqueHeadings(cells: string[], width: number): string[] {
  const uses = new Map<string, number>();
  return Array.from({ length: width }, (_, column) => {
    const heading = oneLine(cells[column] ?? '') || unnamed(column);
    const use = (uses.get(fieldKey(heading)) ?? 0) + 1;
    uses.set(fieldKey(heading), use);
    return use > 1 ? `${heading} ${use}` : heading;
  });
}

function headingQuestion({ name }: AnsweredFile, { line, cells }: Row): PagepostError {
  const row = shorten(oneLine(cells.filter(Boolean).join(', ')), 80);
  const choices = [
    { value: String(line), label: t('Line {line} has the headings', { line: String(line) }) },
    { value: 'none', label: t('There are no headings') },
  ];
  const message = t('Line {line} of {name} could be the headings or a person: "{row}". Choose which.', {
    line: String(line),
    name,
    row,
  });
  return new PagepostError('ambiguous-file', message, { question: { option: 'headingLine', choices } });
}

function headingRowOf(file: AnsweredFile, head: Row[]): Row | undefined {
  const { name, headingLine } = file;
  if (headingLine === 'none') return undefined;
  if (headingLine === undefined) {
    const found = findHeadingRow(head);
    if (found?.isDoubtful) throw headingQuestion(file, found.row);
    return found && withSecondRow(found.row, head);
  }
  const row = head.find(({ line }) => line === headingLine);
  // The sender has said where the headings end, so the next line is never joined to them.
  if (row) return withSecondRow(row, head, { mayEndLower: false });
  const message = t('{name} has nothing on line {line} that could be headings.', { name, line: String(headingLine) });
  throw new PagepostError('bad-file', message);
}

function isPlainList(head: Row[]): boolean {
  const people = head.filter(({ cells }) => cells.some((cell) => cell.includes('@')));
  return people.length > 0 && people.every(({ cells }) => cells.every((cell) => !cell || cell.includes('@')));
}

/** Fills in `columns` step by step, so that it holds what is known when a step throws. */
function workOut(columns: Columns, file: AnsweredFile, head: Row[]): void {
  const headingRow = headingRowOf(file, head);
  const labels = headingRow ? [] : findLabels(head, columns.headings.length);
  const headings = uniqueHeadings(headingRow?.cells ?? labels, columns.headings.length);
  const data = head.filter(({ line }) => line > (headingRow?.line ?? 0)).map((row) => withoutLabels(row, labels));
  const hasHeadings = Boolean(headingRow) || labels.length > 0;
  Object.assign(columns, { headingLine: headingRow?.line, headings, labels, isNumbered: isNumberedList(data) });
  const { column, nameColumns } = file;
  if (!headingRow && !column && !Array.isArray(nameColumns) && isPlainList(head)) {
    columns.address = 'all';
    return;
  }
  const address = column ? [columnNamed(column, headings)] : findAddressColumns(file.name, headings, data);
  columns.address = address;
  if (nameColumns === undefined) columns.names = findNameColumns(headings, hasHeadings, address, data);
  else if (nameColumns !== 'none') columns.names = [nameColumns.map((answer) => columnNamed(answer, headings))];
}

/** Works out the columns from the first rows, and from the sender's answers. */
export function findColumns(file: AnsweredFile, head: Row[]): Columns {
  if (!head.length) throw new PagepostError('bad-file', t('{name} is empty.', { name: file.name }));
  const headings = uniqueHeadings([], Math.max(...head.map((row) => row.cells.length)));
  const columns: Columns = { headingLine: undefined, headings, address: [], names: [], labels: [], isNumbered: false };
  try {
    workOut(columns, file, head);
  } catch (error) {
    if (!(error instanceof PagepostError)) throw error;
    columns.problem = error;
  }
  return columns;
}
