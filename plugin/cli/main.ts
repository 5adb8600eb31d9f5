#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { loadBundle } from '../base/bundle.js';
import { startRenderer } from '../letter/start-renderer.js';

// On a large machine V8 lets garbage grow to four times the live data. This process is ours, so it can be tidier.
setFlagsFromString('--heap-growing-percent=50');
// Sending runs a few hundred small functions, and compiling them into each other takes more time than it saves.
setFlagsFromString('--no-turbo-inlining');

// A reader such as `head` may stop listening. That must not stop the mail.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

const args = process.argv.slice(2);
const isSend = args[0] === 'send';
// It loads on another core while this process does.
const renderer = isSend ? startRenderer() : undefined;
const { exports: program, saveCodeCache } = loadBundle<typeof import('./program.js')>('cli');
program.run(args, renderer).then((status) => {
  process.exitCode = status;
  // A send has compiled most of what any command needs.
  if (isSend && status === 0) saveCodeCache();
});
