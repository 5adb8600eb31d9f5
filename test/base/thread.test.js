import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Thread } from '#plugin/base/thread/index.js';
import { fileOf } from '../support/scratch.js';

test('a thread answers each call in turn, and goes on after one that fails or never ends', async () => {
  const source = `export const twice = (n) => 2 * n;
    export const fail = () => { throw new Error('On purpose'); };
    export const spin = () => { for (;;); };`;
  const thread = new Thread(pathToFileURL(fileOf('work.mjs', source)));
  const results = await Promise.allSettled([
    thread.run('twice', [1], 60),
    thread.run('fail', [], 60),
    thread.run('spin', [], 0.1),
    thread.run('twice', [2], 60),
  ]);
  assert.deepEqual(
    results.map(({ value, reason }) => value ?? reason.code ?? reason.message),
    [2, 'On purpose', 'limit', 4],
  );
});
