import { unescape as percentDecoded } from 'node:querystring';
import { isAddressHeading, isNameHeading } from '../../base/headings.js';
import { columnOf, type GridRow, MAX_COLUMNS, mentionsAddress } from './grid.js';

/** The addresses in a `mailto:` link (RFC 6068), without its subject and other parameters. */
export function mailtoAddress(target = ''): string | undefined {
  const [, path, query] = /^\s*mailto:\/*([^?]*)(.*)/is.exec(target) ?? [];
  const address = percentDecoded(path || /[?&]to=([^&]*)/i.exec(query ?? '')?.[1] || '').trim();
  return address.includes('@') ? address : undefined;
}

export function addLink(row: GridRow, column: number, target: string | undefined): void {
  const address = mailtoAddress(target);
  if (!address || column >= MAX_COLUMNS) return;
  row.links ??= new Map();
  const earlier = row.links.get(column);
  row.links.set(column, earlier && earlier !== address ? `${earlier}, ${address}` : address);
}

/** A quoted text, or a reference in the style of Excel 2003 (RC[-1]), Excel ($B2) or OpenDocument ([.B2]). */
const TERM = /\s*(?:"((?:[^"]|"")*)"|RC(?:\[(-?\d+)\]|(\d+))|(?:\[\.)?\$?([A-Z]{1,3})\$?(\d+)\]?)\s*(&?)/gy;

/**
 * The target of a HYPERLINK formula in `column`, where it joins texts and cells of its own row. A formula that
 * several rows share was written for `line`.
 */
export function formulaTarget(formula: string, row: GridRow, column: number, line = row.line): string | undefined {
  const terms = /^(?:\w+:)?=?\s*HYPERLINK\((.{1,2000})/is.exec(formula)?.[1] ?? '';
  let target = '';
  for (const [, text, offset, number, letters, ownLine, joined] of terms.matchAll(TERM)) {
    if (letters && Number(ownLine) !== line) break;
    const from = letters ? columnOf(`${letters}1`) : offset ? column + Number(offset) : Number(number) - 1;
    target += text?.replaceAll('""', '"') ?? row.cells[from ?? -1] ?? '';
    if (!joined) return target;
  }
  return target.includes('?') ? target : undefined;
}

/** The links that say more than the row shows. Excel keeps the old link when an address is typed over. */
function unseenLinks({ links, cells }: GridRow): [column: number, address: string][] {
  const isShown = (address: string): boolean =>
    cells.some((cell) => cell.toLowerCase().includes(address.toLowerCase()));
  return [...(links ?? [])].filter(([column, address]) => !cells[column]?.includes('@') && !isShown(address));
}

/** The rows above the first address that name a column of addresses or of names. */
export function likelyHeadings(head: GridRow[]): GridRow | undefined {
  const first = head.findIndex((row) => row.uncalculated || (mentionsAddress(row) && row.line > (head[0]?.line ?? 0)));
  const above = head.slice(0, first < 0 ? 1 : first).filter((row) => !row.links);
  const names = (test: (cell: string) => boolean): GridRow | undefined =>
    above.findLast(({ cells }) => cells.some((cell) => cell.length < 40 && test(cell)));
  return names(isAddressHeading) ?? names(isNameHeading) ?? above.findLast((row) => !mentionsAddress(row));
}

/**
 * Returns a function that writes a row's links into its cells. Under an address heading, the address replaces the
 * link's text. Other texts are worth keeping, such as a linked name, so their addresses get a column of their own.
 */
export function linkWriter(head: GridRow[]): (row: GridRow) => void {
  const headingRow = likelyHeadings(head);
  const headings = [...(headingRow?.cells ?? [])];
  const addressColumn = headings.findIndex(isAddressHeading);
  const added = new Map<number, number>();
  let width = Math.max(0, ...head.map(({ cells }) => cells.length));

  function placeOf(row: GridRow, column: number): number {
    const heading = headings[column] ?? '';
    if (isAddressHeading(heading) || !row.cells[column]) return column;
    if (addressColumn >= 0 && isNameHeading(heading) && !row.cells[addressColumn]) return addressColumn;
    const place = added.get(column) ?? width++;
    added.set(column, place);
    return place;
  }
  function put({ cells }: GridRow, column: number, text: string): void {
    while (cells.length < column) cells.push('');
    cells[column] = text;
  }

  const isBelow = (row: GridRow): boolean => row.line > (headingRow?.line ?? 0);
  for (const row of head.filter(isBelow)) for (const [column] of unseenLinks(row)) placeOf(row, column);
  for (const [column, place] of added)
    if (headingRow)
      put(
        headingRow,
        place,
        addressColumn < 0 && added.size === 1 ? 'Email' : `${headings[column] ?? ''} email`.trim(),
      );
  return (row) => {
    if (!row.links || !isBelow(row)) return;
    for (const [column, address] of unseenLinks(row)) put(row, placeOf(row, column), address);
  };
}
