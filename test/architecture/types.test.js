import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { ROOT } from '../support/scratch.js';

test('a program written against the released types still compiles against the built package', () => {
  const { status, stdout } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'test/types'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  assert.deepEqual([stdout, status], ['', 0]);
});
