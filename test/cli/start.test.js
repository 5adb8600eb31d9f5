// Slow: it starts the command line from a copy of the package, several times.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { EXAMPLE, folderOf, ROOT } from '../support/scratch.js';

test('the code cache is made by the first send, and one that cannot be used or written does no harm', () => {
  const copy = folderOf();
  const bundles = join(copy, 'dist/bundles');
  for (const name of ['dist', 'templates', 'locales', 'package.json', 'plugin.json'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true, filter: (path) => !path.includes('.cache') });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  const command = [join(copy, 'dist/cli/main.js'), 'send', 'Newsletter', '--wiki', EXAMPLE, '--to', 'a@example.test'];
  const send = () =>
    assert.match(
      execFileSync(process.execPath, command, { cwd: folderOf(), encoding: 'utf8', stdio: 'pipe' }),
      /1 sent/,
    );
  const caches = () => readdirSync(bundles).flatMap((name) => (name.endsWith('.cache') ? join(bundles, name) : []));
  const stamps = () => caches().map((path) => statSync(path).mtimeMs);

  send();
  const made = stamps();
  assert.equal(made.length, 2);
  send();
  assert.deepEqual(stamps(), made, 'they were used, and so not made again');

  for (const path of caches()) writeFileSync(path, readFileSync(path).subarray(0, 10));
  send();
  for (const path of caches()) assert.ok(statSync(path).size > 100_000);

  // Unlike a file's mode, this also stops root.
  const before = readdirSync(bundles);
  for (const path of caches()) {
    rmSync(path);
    mkdirSync(path);
  }
  send();
  assert.deepEqual(readdirSync(bundles), before, 'nothing half-written is left');
  assert.deepEqual(
    before.filter((name) => !name.endsWith('.cache')),
    ['LICENSES.txt', 'cli.cjs', 'renderer-main.cjs', 'renderer.cjs'],
  );
});

test('the libraries in the bundles are named with their licences, none of which is a GPL', () => {
  const names = readFileSync(join(ROOT, 'dist/bundles/LICENSES.txt'), 'utf8').match(/^\S+ \d[\d.]+ \(.*\)$/gm);
  for (const wanted of ['kysely', 'juice']) assert.ok(names.some((name) => name.startsWith(`${wanted} `)));
  assert.deepEqual(
    names.filter((name) => /GPL|^(express|mailparser|sanitize-html) /.test(name)),
    [],
  );
});
