import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';
import type { RecipientList } from '../recipient-list.js';
import type { AnsweredFile } from './answers.js';
import { findColumns } from './columns.js';
import { readerFor } from './formats.js';
import { RowAdder } from './people.js';
import { type FileReading, notesOn, readingOf } from './reading.js';
import { surelyExceeds } from './row-count.js';
import { type Row, type Rows, takeHead } from './rows.js';

/** Opens a file, and gives `use` its first rows and the source of the rest. */
export async function withRows<Result>(
  file: AnsweredFile,
  limits: Limits,
  use: (head: Row[], source: Rows) => Promise<Result>,
): Promise<Result> {
  if (file.content.length > limits.fileBytes)
    throw overLimit(limits, 'fileBytes', t('{name} has too many bytes', { name: file.name }));
  const source = await (await readerFor(file))(file, limits);
  try {
    return await use(await takeHead(source.rows), source);
  } finally {
    await source.rows.return(undefined);
  }
}

/** As much as can be understood from a file's first rows, even where a question about its columns is open. */
export function inspectFile(file: AnsweredFile, limits: Limits): Promise<FileReading> {
  return withRows(file, limits, async (head, source) => readingOf(file.name, source, head, findColumns(file, head)));
}

/** Adds the people in a list file, and says how it was read. */
export function addFile(
  recipientList: RecipientList,
  file: AnsweredFile,
  limits: Limits,
): Promise<{ reading: FileReading; notes: string[] }> {
  return withRows(file, limits, async (head, source) => {
    const columns = findColumns(file, head);
    if (columns.problem) throw columns.problem;
    const above = head.filter(({ line, cells }) => line <= (columns.headingLine ?? 0) && cells.join().includes('@'));
    if (source.encoding && (await surelyExceeds(file.content, head, limits.recipients + above.length)))
      throw overLimit(limits, 'recipients', t('{name} has too many people', { name: file.name }));
    const adder = new RowAdder(recipientList, columns);
    for (const rows of [head, source.rows]) {
      for await (const row of rows) {
        adder.add(row);
        await yieldToEventLoop();
      }
    }
    const reading = { ...readingOf(file.name, source, head, columns), unmailed: adder.unmailed };
    return { reading, notes: notesOn(reading, source.readAs, columns.address === 'all') };
  });
}
