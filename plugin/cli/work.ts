import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { badOption } from '../base/option-file.js';
import { type CommandContext, type Define, DONE, SOME_FAILED } from './command.js';

async function work({
  flags,
  open,
  output,
  interrupted,
}: CommandContext<{ drain?: true; maxSeconds?: string }>): Promise<number> {
  const maxSeconds = flags.maxSeconds === undefined ? undefined : Number(flags.maxSeconds);
  if (maxSeconds !== undefined && !(maxSeconds > 0 && maxSeconds <= 1_000_000))
    throw badOption('--max-seconds', 'expected a number above 0');
  const stopped = interrupted();
  const app = await open();
  for (const caveat of app.getCaveats(THE_OPERATOR).caveats) output.note(caveat);

  const ended = { sent: 0, failed: 0, unknown: 0, skipped: 0 };
  app.on('delivery', ({ state, email, reply }) => {
    if (state === 'queued' || state === 'sending') return;
    ended[state]++;
    if (state !== 'sent') output.note(`${state.padEnd(8)} ${email}  ${reply}`);
  });
  const worker = app.startWorker(THE_OPERATOR, { life: flags.drain ? 'drain' : 'foreground' });
  const timeUp = new Promise((resolve) => maxSeconds && setTimeout(resolve, maxSeconds * 1000).unref());
  await Promise.race([worker.ended, stopped, timeUp]);
  await worker.stop();

  const queued = await app.countQueued(THE_OPERATOR);
  await output.result({ counts: { ...ended, queued } }, () => [
    `${Object.entries(ended)
      .map(([state, count]) => `${count} ${state}`)
      .join(', ')}. ${queued} still queued.`,
  ]);
  // A worker that was told to stop has done as it was told. One that drains was asked to get everything out.
  return flags.drain && ended.failed + ended.unknown + queued ? SOME_FAILED : DONE;
}

export function addWork(program: Command, define: Define): void {
  const command = program
    .command('work')
    .description('deliver what is queued')
    .option('--drain', 'exit when nothing is left that is due now')
    .option('--max-seconds <n>', 'finish what is in flight and exit after this long');
  define(command, work);
}
