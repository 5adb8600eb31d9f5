import { strToU8, zipSync } from 'fflate';
import { readerFor } from '#plugin/audience/file/formats.js';
import { all } from './scratch.js';

export const zip = (files) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)]))));

/** What the reader for `content` says, with `table` as one "line: cell|cell" text for each row. */
export async function readRows(content, answers = {}) {
  const file = { name: 'list.dat', content: Buffer.from(content), ...answers };
  const { rows, ...read } = await (await readerFor(file))(file, { unpackedBytes: 10_000_000 });
  const table = (await all(rows)).map(
    ({ line, cells, hidden }) => `${line}${hidden ? ' hidden' : ''}: ${cells.join('|')}`,
  );
  return { ...read, table };
}
