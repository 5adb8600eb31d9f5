// Runs the tests: all of them, those whose path holds one of the arguments, or with --kills the long fault test.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { installIn } from './setup.js';

installIn('test/raneto/installed', '--ignore-scripts');

const isKills = process.argv.includes('--kills');
const wanted = isKills ? ['kills'] : process.argv.slice(2);
const files = readdirSync('test', { recursive: true })
  .map((name) => join('test', name))
  .filter((path) => path.endsWith('.test.js') && !path.includes('node_modules'))
  .filter((path) => !wanted.length || wanted.some((part) => path.includes(part)));
if (!files.length) throw new Error(`No test file matches ${wanted}.`);

const flags = [
  '--test',
  '--test-reporter=spec',
  '--test-concurrency=2',
  `--test-timeout=${isKills ? 3_600_000 : 400_000}`,
];
// From Node 22 on, the cache spares the many child processes much of their start-up.
const env = {
  NODE_COMPILE_CACHE: resolve('node_modules/.cache/node'),
  ...process.env,
  ...(isKills && { PAGEPOST_KILLS: '200' }),
};
process.exitCode = spawnSync(process.execPath, [...flags, ...files.sort()], { stdio: 'inherit', env }).status ?? 1;
