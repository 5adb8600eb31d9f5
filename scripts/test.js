// Runs the tests: all of them, or those whose path holds one of the arguments.
// --quick leaves out the slow files and the tests that need an outside program. --kills runs the long fault test.
// --database runs only the files that use a database server.

import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { run } from 'node:test';
import { spec } from 'node:test/reporters';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { fileOf } from '../test/support/scratch.js';
import { describeLeftOut, hideLeftOut } from './left-out.js';
import { installIn } from './setup.js';

const { values: flags, positionals } = parseArgs({
  options: { quick: { type: 'boolean' }, kills: { type: 'boolean' }, database: { type: 'boolean' } },
  allowPositionals: true,
});

/** A file says that it is slow with a comment line that starts `// Slow:`. */
function findFiles(wanted) {
  return readdirSync('test', { recursive: true })
    .map((name) => join('test', name))
    .filter((path) => path.endsWith('.test.js') && !path.includes('node_modules'))
    .filter((path) => !wanted.length || wanted.some((part) => path.includes(part)))
    .sort()
    .map((path) => {
      const source = readFileSync(path, 'utf8');
      return {
        path,
        isSlow: /^\/\/ Slow:/m.test(source),
        usesMariadb: /(shared|own|start)Mariadb|onEachDatabase/.test(source),
      };
    });
}

function setEnvironment() {
  // From Node 22 on, the cache spares the many child processes much of their start-up.
  process.env.NODE_COMPILE_CACHE ??= resolve('node_modules/.cache/node');
  // With this set, each process parses all root certificates as it starts. The tests bring their own certificates.
  delete process.env.NODE_EXTRA_CA_CERTS;
  process.env.PAGEPOST_TEST_QUICK = flags.quick ? '1' : '';
  process.env.PAGEPOST_TEST_MARIADB_PORT = '';
  if (flags.kills) process.env.PAGEPOST_KILLS = '1000';
}

async function startSharedMariadb(files) {
  if (flags.quick || files.filter(({ usesMariadb }) => usesMariadb).length < 2) return;
  // Imported late, since it needs packages that setup.js may only just have installed.
  const { NO_MARIADB, startMariadb } = await import('../test/support/mariadb.js');
  if (NO_MARIADB) return;
  const server = await startMariadb();
  process.env.PAGEPOST_TEST_MARIADB_PORT = server.port;
  return server;
}

/** Loading the code takes longer than most quick files' tests do, so each process runs many files. */
function inBatches(paths, count) {
  const imports = paths.map((path) => `import ${JSON.stringify(pathToFileURL(path))};\n`);
  return Array.from({ length: Math.min(count, paths.length) }, (_, batch) =>
    fileOf(`quick-${batch + 1}.mjs`, imports.filter((_, index) => index % count === batch).join('')),
  );
}

const wanted = flags.kills ? ['kills'] : positionals;
const found = findFiles(wanted).filter(({ usesMariadb }) => usesMariadb || !flags.database);
if (!found.length) throw new Error(`No test file matches ${wanted}.`);
const slow = found.filter(({ isSlow }) => isSlow);
// The slow files go first, so that the run does not end with one of them alone.
const files = [...(flags.quick ? [] : slow), ...found.filter(({ isSlow }) => !isSlow)];

if (!flags.quick) installIn('test/raneto/installed', '--ignore-scripts');
setEnvironment();

// Without a handler, a signal would end this process and leave the database server running.
const interruption = new AbortController();
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(name, () => {
    interruption.abort();
    process.exit(1);
  });
}

const mariadb = await startSharedMariadb(files);
// A quick test spends half of its time waiting. The others start processes of their own, which keep two cores busy.
const concurrency = flags.quick ? 4 : 2;
const paths = files.map(({ path }) => resolve(path));
// Unlike `node --test`, this keeps the order of the files.
const events = run({
  files: flags.quick ? inBatches(paths, concurrency) : paths,
  concurrency,
  timeout: flags.kills ? 3_600_000 : 400_000,
  signal: interruption.signal,
}).on('test:fail', ({ todo }) => {
  if (!todo) process.exitCode = 1;
});
const programs = new Set();
await pipeline(events, (source) => hideLeftOut(source, programs), new spec(), process.stdout, { end: false });
await mariadb?.kill();
if (flags.quick) console.log(describeLeftOut(programs, slow));
