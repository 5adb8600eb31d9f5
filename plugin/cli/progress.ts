import type { Parts } from '../app/services.js';
import { showDuration } from '../base/text/wording.js';
import type { Mailing } from '../outbox/mailing.js';
import { readMailing } from '../outbox/store/mailings.js';
import { readProgress } from '../outbox/store/progress.js';
import { whyWaiting } from '../outbox/waiting.js';

const BAR_WIDTH = 24;
/** A wait that is longer than this is explained. */
const NOTICEABLE_MS = 2000;

async function outlook(parts: Parts, mailing: Mailing): Promise<string> {
  const waiting = mailing.counts.sending ? null : await whyWaiting(parts, mailing);
  if (waiting?.until && waiting.until.getTime() - Date.now() > NOTICEABLE_MS) return `. ${waiting.reason}`;
  const { secondsLeft } = await readProgress(parts.database, mailing);
  return secondsLeft ? `, about ${showDuration(secondsLeft)} left` : '';
}

async function progressLine(parts: Parts, mailing: Mailing, withBar: boolean): Promise<string> {
  const { sent, failed, unknown, queued, sending } = mailing.counts;
  const ended = sent + failed + unknown;
  const total = ended + queued + sending;
  const bar = withBar ? `[${'#'.repeat(Math.floor((BAR_WIDTH * ended) / (total || 1))).padEnd(BAR_WIDTH, '-')}] ` : '';
  return `${bar}${ended.toLocaleString('en')} of ${total.toLocaleString('en')}${await outlook(parts, mailing)}`;
}

/** Shows how a mailing is going until `work` ends: as a bar on a terminal, and as a line now and then elsewhere. */
export async function showProgress(parts: Parts, id: string, work: Promise<void>): Promise<void> {
  const { stderr } = process;
  const wipe = stderr.isTTY ? '\r\u001b[K' : '';
  let isOver = false;
  async function show(): Promise<void> {
    const line = await progressLine(parts, await readMailing(parts, id), stderr.isTTY);
    if (!isOver) stderr.write(stderr.isTTY ? wipe + line.slice(0, (stderr.columns || 80) - 1) : `${line}\n`);
  }
  // The worker itself reports a database that is away.
  const timer = setInterval(() => show().catch(() => {}), stderr.isTTY ? 200 : 5000);
  await work.finally(() => {
    isOver = true;
    clearInterval(timer);
    stderr.write(wipe);
  });
}
