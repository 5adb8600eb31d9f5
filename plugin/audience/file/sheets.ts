import { PagepostError } from '../../base/error.js';
import { isAddressHeading } from '../../base/headings.js';
import { t } from '../../base/i18n.js';
import { pickKnown } from '../../base/text/spelling.js';
import { someOf } from '../../base/text/wording.js';
import { fillMerged, type GridRow, isEmpty, mentionsAddress } from './grid.js';
import { likelyHeadings, linkWriter } from './links.js';
import { type ListFile, type Row, type Rows, takeHead } from './rows.js';

export interface SheetName {
  name: string;
  hidden: boolean;
}

interface RowCounts {
  all: number;
  withAddress: number;
}

export interface Sheet extends SheetName {
  rows(): AsyncGenerator<GridRow>;
  /** Set by a reader that has already been through the sheet. */
  counts?: RowCounts;
}

/** A row from a format that keeps all its sheets in one stream. `index` counts the sheets. */
export interface SheetRow {
  sheet: SheetName & { index: number };
  row: GridRow;
}

/** An @ that stands apart or starts a word, as in "3 @ £5" and "@rita", does not make a sheet a list. */
const showsAddress = (row: GridRow): boolean =>
  mentionsAddress(row) &&
  (Boolean(row.links?.size) || row.cells.some((cell) => /\S@|@ ?\p{L}[\w-]*\.\p{L}/u.test(cell)));

/** The sheets that are not empty, in a stream that `read` starts anew each time. */
export async function sheetsIn(read: () => AsyncGenerator<SheetRow>): Promise<Sheet[]> {
  async function* rowsOf(index: number): AsyncGenerator<GridRow> {
    for await (const { sheet, row } of read()) if (sheet.index === index) yield row;
  }
  const sheets = new Map<number, Required<Sheet>>();
  for await (const { sheet, row } of read()) {
    if (isEmpty(row)) continue;
    // The sheet is not copied, because Excel 2003 says that it is hidden only after its rows.
    const found =
      sheets.get(sheet.index) ??
      Object.assign(sheet, { rows: () => rowsOf(sheet.index), counts: { all: 0, withAddress: 0 } });
    found.counts.all++;
    if (showsAddress(row)) found.counts.withAddress++;
    sheets.set(sheet.index, found);
  }
  return [...sheets].sort(([a], [b]) => a - b).map(([, sheet]) => sheet);
}

async function countRows(sheet: Sheet): Promise<RowCounts> {
  if (sheet.counts) return sheet.counts;
  const rows = fillMerged(sheet.rows());
  const head = await takeHead(rows);
  await rows.return(undefined);
  const isUncalculated = uncalculatedAddressTest(head);
  return { all: head.length, withAddress: head.filter((row) => showsAddress(row) || isUncalculated(row)).length };
}

function uncalculatedAddressTest(head: GridRow[]): (row: GridRow) => boolean {
  const headings = likelyHeadings(head)?.cells ?? [];
  // A row of totals may count the addresses, so a row with nothing else in it is not taken for a person.
  return (row) =>
    Boolean(row.uncalculated?.some((column) => isAddressHeading(headings[column] ?? ''))) &&
    row.cells.some(Boolean) &&
    !mentionsAddress(row);
}

async function chooseSheet(file: ListFile, sheets: Sheet[]): Promise<Sheet | undefined> {
  if (file.sheet) {
    const names = sheets.map(({ name }) => name);
    return sheets[names.indexOf(pickKnown(file.sheet, names, 'sheet'))];
  }
  const visible = sheets.filter(({ hidden }) => !hidden);
  if (visible.length < 2) return visible[0] ?? sheets[0];
  const lists: Sheet[] = [];
  const others: Sheet[] = [];
  for (const sheet of visible) {
    const { all, withAddress } = await countRows(sheet);
    // A sheet of accounts that mentions an address here and there is offered after the real lists.
    if (withAddress) (withAddress * 10 >= all ? lists : others).push(sheet);
  }
  const found = [...lists, ...others];
  if (found.length < 2) return found[0] ?? visible[0];
  const quoted = found.map(({ name }) => `"${name}"`);
  const message = t('{file} has addresses on the sheets {sheets}. Choose one.', {
    file: file.name,
    sheets: someOf(quoted, quoted.length, 10),
  });
  const choices = found.map(({ name }) => ({ value: name, label: name }));
  throw new PagepostError('ambiguous-file', message, { question: { option: 'sheet', choices } });
}

/** The rows of the sheet that was asked for, or else of the one visible sheet with addresses. */
export async function readSheet(file: ListFile, sheets: Sheet[]): Promise<Rows> {
  const sheet = await chooseSheet(file, sheets);
  if (!sheet) throw new PagepostError('bad-file', t('{file} is empty.', { file: file.name }));
  const rest = fillMerged(sheet.rows());
  const head: GridRow[] = await takeHead(rest);
  const isPerson = head.some(mentionsAddress) ? uncalculatedAddressTest(head) : (row: GridRow) => row.uncalculated;
  const writeLinks = linkWriter(head);

  async function* rows(): AsyncGenerator<Row> {
    try {
      for (const source of [head, rest]) {
        for await (const row of source) {
          if (!row.hidden && isPerson(row)) {
            const message = t(
              '{file} was saved without the results of its formulas, as in row {line}. Open it in a spreadsheet and save it again.',
              { file: file.name, line: String(row.line) },
            );
            throw new PagepostError('bad-file', message);
          }
          writeLinks(row);
          if (row.cells.some(Boolean)) yield { line: row.line, cells: row.cells, exact: row.exact, hidden: row.hidden };
        }
      }
    } finally {
      await rest.return(undefined);
    }
  }
  const { name } = sheet;
  return {
    readAs: head.some((row) => row.uncalculated)
      ? t('the sheet "{name}" (some formulas have no results until you open and save it in a spreadsheet)', { name })
      : t('the sheet "{name}"', { name }),
    sheet: name,
    sheets: sheets.filter((other) => !other.hidden || other === sheet).map((other) => other.name),
    rows: rows(),
  };
}
