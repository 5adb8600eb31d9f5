import { builtInFormat, type ShownCell, showIsoDate, showNumber } from './cell-format.js';
import { addSpan, countOf, type GridRow, markUncalculated, setCell } from './grid.js';
import { addLink, formulaTarget } from './links.js';
import type { MarkupSource } from './markup.js';
import type { SheetRow } from './sheets.js';

/** The formats that Excel 2003 writes by name, as the numbers of the built-in ones. */
const NAMED_FORMATS = new Map([
  ['General Number', '0'],
  ['Fixed', '2'],
  ['Standard', '4'],
  ['Currency', '7'],
  ['Euro Currency', '7'],
  ['Percent', '10'],
  ['Scientific', '11'],
  ['Short Date', '14'],
  ['Medium Date', '15'],
  ['Long Date', '15'],
  ['Medium Time', '18'],
  ['Long Time', '19'],
  ['Short Time', '20'],
  ['General Date', '22'],
  ['Yes/No', '0'],
  ['True/False', '0'],
  ['On/Off', '0'],
]);

function shown(text: string, type: string, pattern: string | undefined): string | ShownCell {
  if (type === 'Error' || !text.trim()) return '';
  if (type === 'Boolean') return text.trim() === '1' ? 'TRUE' : 'FALSE';
  if (type === 'DateTime') return showIsoDate(text.trim(), pattern ?? builtInFormat('14'));
  return type === 'Number' && Number.isFinite(Number(text)) ? showNumber(Number(text), pattern, false) : text;
}

/** The rows of every sheet in an "XML Spreadsheet 2003" file. */
export async function* excelXmlRows(source: MarkupSource): AsyncGenerator<SheetRow> {
  const finished: SheetRow[] = [];
  const formats = new Map<string | undefined, string | undefined>();
  const formulas = new Map<number, string>();
  let sheet: SheetRow['sheet'] = { index: -1, name: '', hidden: false };
  let row: GridRow = { line: 0, cells: [] };
  let cell: Record<string, string> = {};
  let data: { type: string; text: string } | undefined;
  let [style, nextLine, column, inData, inComment, inVisible] = ['', 1, 0, false, false, false];

  function closeCell(): void {
    if (data) setCell(row, column, shown(data.text, data.type, formats.get(cell.StyleID)));
    else if (cell.Formula) markUncalculated(row, column);
    if (cell.Formula) formulas.set(column, cell.Formula);
    addLink(row, column, cell.HRef);
    const [across, down] = [Number(cell.MergeAcross) || 0, Number(cell.MergeDown) || 0];
    addSpan(row, { column, columns: across + 1, rows: down + 1 });
    column += Math.max(across, 0) + 1;
  }

  const pieces = source({
    open(tag, attributes) {
      const { Index, ID = '', Parent, Format = '', Name = '', Type = '', Hidden, Span } = attributes;
      if (tag === 'Style') {
        style = ID;
        formats.set(ID, formats.get(Parent));
      } else if (tag === 'NumberFormat') {
        const named = NAMED_FORMATS.get(Format);
        formats.set(style, named ? builtInFormat(named) : Format || undefined);
      } else if (tag === 'Worksheet') [sheet, nextLine] = [{ index: sheet.index + 1, name: Name, hidden: false }, 1];
      else if (tag === 'Row') {
        [row, column] = [{ line: Index ? countOf(Index) : nextLine, cells: [], hidden: Hidden === '1' }, 0];
        nextLine = row.line + 1 + (Number(Span) || 0);
      } else if (tag === 'Cell') [cell, data, column] = [attributes, undefined, Index ? countOf(Index) - 1 : column];
      else if (tag === 'Data' && !inComment) [data, inData] = [{ type: Type, text: '' }, true];
      else if (tag === 'Comment') inComment = true;
      inVisible = tag === 'Visible';
    },
    text(text) {
      if (inData && data) data.text += text;
      if (inVisible && text.includes('Hidden')) sheet.hidden = true;
    },
    close(tag) {
      inVisible = false;
      if (tag === 'Data') inData = false;
      if (tag === 'Comment') inComment = false;
      if (tag === 'Cell') closeCell();
      if (tag !== 'Row') return;
      for (const [at, formula] of formulas) addLink(row, at, formulaTarget(formula, row, at));
      formulas.clear();
      finished.push({ sheet, row });
    },
  });
  for await (const _ of pieces) yield* finished.splice(0);
}
