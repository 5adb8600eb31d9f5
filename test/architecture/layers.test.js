import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sourceFiles } from '../support/source.js';

/** From the top down. A folder may import from the rows below its own, and from no other. */
const LAYERS = [
  ['index.ts', 'cli'],
  ['library'],
  ['web'],
  ['app'],
  ['person'],
  ['series'],
  ['sending', 'doctor'],
  ['mailbox'],
  ['outbox'],
  ['transport'],
  ['message'],
  ['letter', 'audience'],
  ['host', 'database', 'connection'],
  ['base'],
];

const folderOf = (path) => path.split('/')[0];
const depthOf = (path) => LAYERS.findIndex((row) => row.includes(folderOf(path)));
const imports = sourceFiles().flatMap(({ path, imported }) => imported.map((target) => ({ path, target })));
const listed = (found) => found.map(({ path, target }) => `${path} imports ${target}`);

test('every file is in a layer', () => {
  assert.deepEqual(
    sourceFiles().flatMap(({ path }) => (depthOf(path) < 0 ? path : [])),
    [],
  );
});

test('imports go downward only, those of types too', () => {
  const crossing = imports.filter(({ path, target }) => folderOf(path) !== folderOf(target));
  assert.ok(listed(crossing).includes('index.ts imports app/options.ts'), 'an import of a type is seen');
  assert.ok(listed(crossing).includes('cli/host.ts imports host/mediawiki/index.ts'), 'a dynamic import is seen');
  assert.deepEqual(listed(crossing.filter(({ path, target }) => depthOf(target) <= depthOf(path))), []);
});

test('the whole settings and the wiring are known to app/ alone', () => {
  const users = sourceFiles().filter(({ text }) => /import[^;]*\b(Settings|Services|openServices)\b/.test(text));
  assert.deepEqual([...new Set(users.map(({ path }) => folderOf(path)))], ['app']);
});

test('the faces reach the database only through app/', () => {
  const isFace = ({ path }) => depthOf(path) < depthOf('app');
  assert.deepEqual(listed(imports.filter(isFace).filter(({ target }) => target === 'database/database.ts')), []);
});
