import type { Mailing } from '../outbox/mailing.js';
import { readProgress } from '../outbox/progress.js';
import { readMailing } from '../outbox/reports.js';
import type { Parts } from '../parts.js';
import { showDuration } from '../text/wording.js';

const BAR_WIDTH = 24;

async function progressLine(parts: Parts, mailing: Mailing, withBar: boolean): Promise<string> {
  const { sent, failed, unknown, queued, sending } = mailing.counts;
  const ended = sent + failed + unknown;
  const total = ended + queued + sending;
  const { secondsLeft } = await readProgress(parts.database, mailing);
  const bar = withBar ? `[${'#'.repeat(Math.floor((BAR_WIDTH * ended) / (total || 1))).padEnd(BAR_WIDTH, '-')}] ` : '';
  return `${bar}${ended.toLocaleString('en')} of ${total.toLocaleString('en')}${secondsLeft ? `, about ${showDuration(secondsLeft)} left` : ''}`;
}

/** Shows how a mailing is going until `work` ends: as a bar on a terminal, and as a line now and then elsewhere. */
export async function showProgress(parts: Parts, id: string, work: Promise<void>): Promise<void> {
  const { stderr } = process;
  const wipe = stderr.isTTY ? '\r\u001b[K' : '';
  let isOver = false;
  async function show(): Promise<void> {
    const line = await progressLine(parts, await readMailing(parts, id), stderr.isTTY);
    if (!isOver) stderr.write(stderr.isTTY ? wipe + line : `${line}\n`);
  }
  // The worker itself reports a database that is away.
  const timer = setInterval(() => show().catch(() => {}), stderr.isTTY ? 200 : 5000);
  await work.finally(() => {
    isOver = true;
    clearInterval(timer);
    stderr.write(wipe);
  });
}
