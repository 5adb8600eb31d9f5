#!/usr/bin/env node
import { run } from './program.js';

// A reader such as `head` may stop listening. That must not stop the mail.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

run(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
