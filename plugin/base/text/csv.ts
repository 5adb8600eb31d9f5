import { stringify } from 'csv-stringify/sync';

/** CSV that Excel opens as UTF-8, in which a value such as `=1+1` stays text. */
export async function* toCsv<Item>(
  items: AsyncIterable<Item>,
  columns: Record<string, (item: Item) => string | number>,
): AsyncGenerator<string> {
  const write = (rows: (string | number)[][]): string =>
    stringify(rows, { escape_formulas: true, quoted_string: true, record_delimiter: 'windows' });
  yield `\ufeff${write([Object.keys(columns)])}`;
  const rows: (string | number)[][] = [];
  for await (const item of items) {
    if (rows.push(Object.values(columns).map((valueIn) => valueIn(item))) === 500) yield write(rows.splice(0));
  }
  yield write(rows);
}
