import type Sqlite from 'better-sqlite3';

/** With a cache this small, the row has to go to disk. */
const SPILL = 'pragma cache_size = 1; create table probe as select zeroblob(100000)';

/**
 * Whether SQLite can write temporary files, which it cannot in a container whose only writable folder is for data.
 * It picks their folder itself, for the whole process, so the way to know is to make it write one.
 */
export function hasTemporaryFiles(Driver: typeof Sqlite): boolean {
  const probe = new Driver('');
  try {
    probe.exec(SPILL);
    return true;
  } catch {
    return false;
  } finally {
    probe.close();
  }
}

/** Makes a connection sort, and keep its statement journals, in memory. */
export const NO_TEMPORARY_FILES = 'pragma temp_store = memory';
