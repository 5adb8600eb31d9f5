import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { newId } from '../base/id.js';
import { hasTemporaryFiles, NO_TEMPORARY_FILES } from '../base/sqlite-temporary-files.js';

/** An empty SQLite database that leaves nothing behind. */
export interface TemporaryDatabase {
  database: Sqlite.Database;
  close(): void;
}

// With its journal in memory, SQLite never looks for the file by its name again. New pages are not journalled, so the
// journal stays small. better-sqlite3 does not allow the mode "off".
const SETTINGS = 'pragma page_size = 16384; pragma journal_mode = memory; pragma cache_size = -8000;';
const PRIVATE_FILE = `pragma locking_mode = exclusive; pragma synchronous = off; ${NO_TEMPORARY_FILES};`;

function newFileIn(folder: string): string | undefined {
  const file = resolve(folder, `recipients-${newId()}.tmp`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
    return file;
  } catch {
    return undefined;
  }
}

function withoutName(database: Sqlite.Database): TemporaryDatabase {
  return { database, close: () => void database.close() };
}

function inFile(Driver: typeof Sqlite, file: string): TemporaryDatabase {
  const database = new Driver(file).exec(SETTINGS + PRIVATE_FILE);
  const remove = (): void => rmSync(file, { force: true });
  // Removed while it is open, the file does not outlast a crash. Windows does not allow that.
  if (process.platform !== 'win32') remove();
  return {
    database,
    close() {
      database.close();
      remove();
    },
  };
}

/** It spills into the system's temporary folder, or else into `dataFolder`. If neither is writable, it stays in memory. */
export async function openTemporaryDatabase(dataFolder: string): Promise<TemporaryDatabase> {
  const { default: Driver } = await import('better-sqlite3');
  if (hasTemporaryFiles(Driver)) return withoutName(new Driver('').exec(SETTINGS));
  const file = newFileIn(dataFolder);
  return file ? inFile(Driver, file) : withoutName(new Driver(':memory:').exec(`${NO_TEMPORARY_FILES}; ${SETTINGS}`));
}
