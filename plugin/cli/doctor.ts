import type { Command } from 'commander';
import type { Parts } from '../app/services.js';
import { PagepostError } from '../base/error.js';
import { type Finding, fail, pass } from '../doctor/finding.js';
import { examine, queueTestMail } from '../doctor/index.js';
import { control } from '../outbox/control.js';
import { readAddressee, readMailing } from '../outbox/store/mailings.js';
import { whyWaiting } from '../outbox/waiting.js';
import { THE_OPERATOR } from '../sending/context.js';
import { type Define, DONE, type Run, SOME_FAILED } from './command.js';

async function tryTestMail(parts: Parts, to: string): Promise<Finding> {
  const { id } = await queueTestMail(parts, to, THE_OPERATOR);
  await parts.startWorker({ life: 'drain', only: id }).ended;
  const { state, reply } = await readAddressee(parts, id, 1);
  const why = (await whyWaiting(parts, await readMailing(parts, id)))?.reason ?? reply;
  // A test that turned up hours later would only confuse.
  await control(parts, id, 'cancel', THE_OPERATOR);
  const verdict =
    state === 'sent'
      ? pass(`For ${to}: ${reply}`)
      : fail(`It did not go to ${to}. ${why}`, 'Mend what the reply names, and try again.');
  return { check: 'test-mail', title: 'Test mail', ...verdict };
}

async function findingsOf({ flags, open }: Run<{ sendTo?: string }>): Promise<Finding[]> {
  try {
    const parts = await open();
    return [...(await examine(parts)), ...(flags.sendTo ? [await tryTestMail(parts, flags.sendTo)] : [])];
  } catch (error) {
    if (!(error instanceof PagepostError && error.code === 'database')) throw error;
    return [
      {
        check: 'database',
        title: 'Database',
        ...fail(error.message, 'Check that it is running, and that this user may read and write it.'),
      },
    ];
  }
}

export function addDoctor(program: Command, define: Define): void {
  const command = program
    .command('doctor')
    .description('check the database, the transports, the address and the DNS records')
    .option('--send-to <address>', 'also send a test mail');
  define<{ sendTo?: string }>(command, async (run) => {
    const findings = await findingsOf(run);
    await run.output.result({ findings }, () =>
      findings.map(
        ({ result, title, detail, advice }) =>
          `${result.padEnd(5)} ${title}: ${detail}${advice && `\n      ${advice}`}`,
      ),
    );
    return findings.some(({ result }) => result === 'fail') ? SOME_FAILED : DONE;
  });
}
