import { THE_OPERATOR } from '../app/access.js';
import type { App } from '../app/index.js';
import type { Report } from '../app/use-cases/mailings.js';
import { showDuration } from '../base/text/wording.js';

const BAR_WIDTH = 24;
/** A wait that is longer than this is explained. */
const NOTICEABLE_MS = 2000;

function waitOrTimeLeft({ counts, waiting, progress }: Report): string {
  const isWaiting = !counts.sending && waiting?.until && waiting.until.getTime() - Date.now() > NOTICEABLE_MS;
  if (isWaiting) return `. ${waiting.reason}`;
  return progress.secondsLeft ? `, about ${showDuration(progress.secondsLeft)} left` : '';
}

function progressLine(report: Report, withBar: boolean): string {
  const { sent, failed, unknown, queued, sending } = report.counts;
  const ended = sent + failed + unknown;
  const total = ended + queued + sending;
  const bar = withBar ? `[${'#'.repeat(Math.floor((BAR_WIDTH * ended) / (total || 1))).padEnd(BAR_WIDTH, '-')}] ` : '';
  return `${bar}${ended.toLocaleString('en')} of ${total.toLocaleString('en')}${waitOrTimeLeft(report)}`;
}

/** Shows how a mailing is going until `work` ends: as a bar on a terminal, and as a line now and then elsewhere. */
export async function showProgress(app: App, id: string, work: Promise<void>): Promise<void> {
  const { stderr } = process;
  const wipe = stderr.isTTY ? '\r\u001b[K' : '';
  let isOver = false;
  async function show(): Promise<void> {
    const line = progressLine(await app.getReport(THE_OPERATOR, id), stderr.isTTY);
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
