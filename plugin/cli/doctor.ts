import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { PagepostError } from '../base/error.js';
import { type Finding, fail } from '../doctor/finding.js';
import { type CommandContext, type Define, DONE, SOME_FAILED } from './command.js';

async function findingsOf({ flags, open }: CommandContext<{ sendTo?: string }>): Promise<Finding[]> {
  try {
    return (await (await open()).runDoctor(THE_OPERATOR, flags.sendTo)).findings;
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
