// The longest time for which each kind of input holds the host's event loop.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { show } from '../measure.js';
import { mailboxStalls } from './mailbox.js';
import { sendingStalls } from './sending.js';

const TARGET_MS = 250;

async function measure(label, work) {
  if (process.env.BENCH_ONLY && !label.includes(process.env.BENCH_ONLY)) return;
  const delay = monitorEventLoopDelay({ resolution: 5 });
  delay.enable();
  // The monitor notes a stall only between two of its ticks.
  await sleep(20);
  const started = performance.now();
  const remark = await work();
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  await sleep(20);
  delay.disable();
  const longest = delay.max / 1e6;
  const said = typeof remark === 'string' ? `, ${remark}` : '';
  show(label, longest, 'ms', `of ${seconds} s${said}${longest > TARGET_MS ? ', OVER THE TARGET' : ''}`);
}

export async function stalls(context) {
  await sendingStalls(context, measure);
  await mailboxStalls(context, measure);
}
