import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { CLI } from '../test/support/cli.js';
import { fileOf } from '../test/support/scratch.js';

export const RUNS = Number(process.env.BENCH_RUNS ?? 3);

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));
export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
export const median = (values) => percentile(values, 0.5);

/** Prints one row of the results. */
export function show(what, value, unit, remark = '') {
  const number = value.toLocaleString('en', { maximumSignificantDigits: 3 });
  console.log(`  ${what.padEnd(56)} ${number.padStart(7)} ${unit.padEnd(6)} ${remark}`.trimEnd());
}

export const times = (value, base) => `${(value / base).toFixed(2)} ×`;

/** Runs a whole process, and gives its time and what it printed. */
export async function timeProcess(program, args, env) {
  const started = performance.now();
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (status !== 0) throw new Error(`${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
  return { seconds: (performance.now() - started) / 1000, stdout, stderr };
}

/** The same for Node, with the peak of its resident memory. */
export async function timeNode(...args) {
  const result = await timeProcess(process.execPath, ['--require', here('programs/peak.cjs'), ...args]);
  return { ...result, megabytes: Number(/peak (\d+)\n$/.exec(result.stderr)[1]) / 1024 };
}

export function timeCli(options, ...args) {
  const config = fileOf(
    'pagepost.json',
    JSON.stringify({ from: 'Club <club@example.test>', baseUrl: 'https://wiki.example.test', ...options }),
  );
  return timeNode(CLI, ...args, '--config', config);
}

/** The median time of a request, in milliseconds. */
export async function timeRequest(request) {
  const spans = [];
  for (let round = 0; round < 21; round++) {
    const started = performance.now();
    const response = await request(round);
    await response.text();
    if (!response.ok) throw new Error(`${response.url} answered ${response.status}`);
    spans.push(performance.now() - started);
  }
  return median(spans);
}

/** Stands in for a test's context, for the servers in test/support. */
export async function withScope(work) {
  const endings = [];
  try {
    return await work({ after: (ending) => endings.push(ending) });
  } finally {
    for (const ending of endings) await ending();
  }
}

/** Gives a function that tells what share of the time since then was taken from this virtual machine for others. */
export function watchTheft() {
  const ticks = () => readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  const before = ticks();
  return () => {
    const spent = ticks().map((count, index) => count - before[index]);
    return spent[7] / spent.reduce((sum, count) => sum + count);
  };
}
