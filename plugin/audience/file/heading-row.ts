// Finds the headings by how a row differs from the columns below it. Known words add to that evidence.
import { isAddressHeading, mentionedNamePart, namePartOf } from '../../base/headings.js';
import { type CellKind, holdsAddress, kindOf, looksLikeFullName, shareOf, valuesIn } from './cell-kinds.js';
import type { Row } from './rows.js';

/** What one column holds in the rows that have an address. */
interface Profile {
  /** The kind of most of its values. */
  kind: CellKind;
  isFull: boolean;
  hasFullNames: boolean;
  values: Set<string>;
}

export interface HeadingRow {
  row: Row;
  /** The row could as well be a person's. */
  isDoubtful: boolean;
}

const SAMPLE_ROWS = 50;
const SAMPLE_COLUMNS = 200;
/** A row with this score is the headings, and one with none is not. Between the two, the sender is asked. */
const CONVINCING = 1;
/** What it costs a row to stand below an address, as the headings do under "Contact: sec@example.org". */
const BELOW_AN_ADDRESS = 2.5;

const distinctCells = ({ cells }: Row): number => new Set(cells.filter(Boolean)).size;
const hasAddress = ({ cells }: Row): boolean => cells.some((cell) => holdsAddress(cell));
const isNameWord = (cell: string): boolean => cell.length < 60 && Boolean(namePartOf(cell) ?? mentionedNamePart(cell));
const isAddressWord = (cell: string): boolean => kindOf(cell) !== 'placeholder' && isAddressHeading(cell);

function profilesOf(people: Row[]): Profile[] {
  const sample = people.slice(0, SAMPLE_ROWS);
  const width = Math.max(0, ...sample.map(({ cells }) => cells.length));
  const columns = Array.from({ length: width }, (_, column) => valuesIn(sample, column));
  return columns.map((values, column) => {
    const isSampled = column < SAMPLE_COLUMNS || values.some((value) => value.includes('@'));
    const kinds = isSampled ? values.map(kindOf).filter((kind) => kind !== 'placeholder') : [];
    return {
      kind: [...new Set(kinds)].find((kind) => shareOf(kinds, (other) => other === kind) > 0.6) ?? 'text',
      isFull: values.length > sample.length * 0.8,
      hasFullNames: isSampled && shareOf(values, looksLikeFullName) > 0.7,
      values: new Set(values),
    };
  });
}

function evidenceOverAddresses(cell: string, { cells }: Row): number {
  const kind = kindOf(cell);
  if (isAddressWord(cell)) return cell.length < 30 ? 4.5 : 2.5;
  if (kind !== 'text' && kind !== 'code') return -2;
  // Headings are written alike, whereas a remark such as "ask Rita" stands beside a name with a capital.
  return /^\p{Ll}/u.test(cell) && cells.some((other) => /^\p{Lu}/u.test(other)) ? 0.5 : 1.5;
}

/** Above zero where a cell is unlike the column below it, and below zero where it could be one more value. */
function evidenceOf(cell: string, profile: Profile | undefined, row: Row): number {
  if (!cell) return profile?.isFull ? (profile.kind === 'address' ? -2 : row.cells[0] ? -1 : -0.5) : 0;
  if (profile?.values.has(cell)) return -2;
  if (profile?.kind === 'address') return evidenceOverAddresses(cell, row);
  if (isNameWord(cell) || (cell.length < 30 && isAddressWord(cell))) return 2;
  if (!profile?.values.size) return 0;
  const kind = kindOf(cell);
  if (kind === 'placeholder') return 0;
  if (profile.kind !== 'text') return kind === profile.kind ? -0.75 : kind === 'text' ? 1.5 : 0;
  if (!profile.hasFullNames) return 0;
  return looksLikeFullName(cell) ? -1 : 0.25;
}

function scoreOf(row: Row, profiles: Profile[]): number {
  const { cells } = row;
  // One cell, or one that is merged across the table, is a title unless it plainly heads the addresses.
  if (distinctCells(row) === 1 && !cells.some((cell) => cell.length < 20 && isAddressWord(cell))) return 0;
  let score = 0;
  let likeness = 0;
  for (let column = 0; column < Math.max(cells.length, profiles.length); column++) {
    const cell = cells[column] ?? '';
    const evidence = cell && cell === cells[column - 1] ? -0.5 : evidenceOf(cell, profiles[column], row);
    if (evidence > 0) score += evidence;
    else likeness -= evidence;
  }
  // Years above columns of numbers, or many columns with no heading, do not outweigh a plain "Email".
  const namesAddresses = cells.some((cell, column) => profiles[column]?.kind === 'address' && isAddressWord(cell));
  const isWide = distinctCells(row) > 1 || cells[0] !== cells[1];
  return score - (namesAddresses && isWide ? (3 * likeness) / (likeness + 2) : likeness);
}

/** The rows with an address, without a title that mentions one. */
function peopleIn(head: Row[]): Row[] {
  const addressed = head.filter(hasAddress);
  const wide = addressed.filter((row) => distinctCells(row) > 1);
  return wide.length * 2 >= addressed.length ? wide : addressed;
}

export function findHeadingRow(head: Row[]): HeadingRow | undefined {
  const people = peopleIn(head);
  const profiles = profilesOf(people);
  const firstLine = people[0]?.line ?? Infinity;
  const above = head.filter((row) => row.line < firstLine && !hasAddress(row));
  const late = head
    .slice(0, 15)
    .filter((row) => row.line > firstLine && row.line < (people[2]?.line ?? Infinity) && !hasAddress(row))
    .filter((row) => row.line < (people.at(-1)?.line ?? 0));
  let best: { row: Row; score: number } | undefined;
  for (const row of new Set([...above.slice(0, 30), ...above.slice(-10), ...late])) {
    const score = scoreOf(row, profiles) - (row.line > firstLine ? BELOW_AN_ADDRESS : 0);
    if (score > (best?.score ?? 0)) best = { row, score };
  }
  return best && { row: best.row, isDoubtful: best.score < CONVINCING };
}

/** Whether two rows fill each other's gaps, as "Name" does above "First" and "Last", and neither is a person's. */
function areOneHeading(upper: Row, lower: Row, profiles: Profile[]): boolean {
  if (lower.line !== upper.line + 1 || hasAddress(upper) || hasAddress(lower)) return false;
  if (distinctCells(upper) === 1 && !upper.cells.some((cell) => isNameWord(cell) || isAddressWord(cell))) return false;
  const spans = (column: number): boolean => !upper.cells[column] || upper.cells[column] === upper.cells[column - 1];
  const evidence = lower.cells.flatMap((cell, column) => (cell ? evidenceOf(cell, profiles[column], lower) : []));
  return (
    upper.cells.some((cell, column) => cell && (lower.cells[column] || cell) === cell) &&
    lower.cells.some((cell, column) => cell && spans(column)) &&
    evidence.some((weight) => weight > 1) &&
    evidence.every((weight) => weight >= 0)
  );
}

/** The headings, which may take in the row above or below. Its line is then that of the lower row. */
export function withSecondRow(row: Row, head: Row[], { mayEndLower = true } = {}): Row {
  const profiles = profilesOf(peopleIn(head.filter(({ line }) => line > row.line)));
  const index = head.indexOf(row);
  for (const [upper, lower] of [
    [row, mayEndLower ? head[index + 1] : undefined],
    [head[index - 1], row],
  ]) {
    if (!upper || !lower || !areOneHeading(upper, lower, profiles)) continue;
    const length = Math.max(upper.cells.length, lower.cells.length);
    const cells = Array.from({ length }, (_, column) => lower.cells[column] || upper.cells[column] || '');
    return { line: lower.line, cells };
  }
  return row;
}
