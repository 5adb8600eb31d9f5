#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { run } from './program.js';

// On a large machine V8 lets garbage grow to four times the live data. This process is ours, so it can be tidier.
setFlagsFromString('--heap-growing-percent=50');

// A reader such as `head` may stop listening. That must not stop the mail.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

run(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
