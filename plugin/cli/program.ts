import type { ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import type { App } from '../app/index.js';
import { openApp } from '../app/index.js';
import { messageOf, PagepostError } from '../base/error.js';
import { packageFile } from '../base/package-file.js';
import { BAD_INPUT, type CommandContext, type Define, DONE, SOME_FAILED } from './command.js';
import { COMMON_FLAGS, type CommonFlags, readConfig } from './config.js';
import { addControls } from './control.js';
import { addDkimKey } from './dkim-key.js';
import { addDoctor } from './doctor.js';
import { hostFor } from './host.js';
import { addMailbox } from './mailbox.js';
import { Output } from './output.js';
import { addPerson } from './person.js';
import { addReport } from './report.js';
import { addSend } from './send.js';
import { addSeries } from './series.js';
import { addServe } from './serve.js';
import { addSuppressions } from './suppressions.js';
import { addWork } from './work.js';

function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    function stop(): void {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    }
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}

async function perform<Flags>(
  command: Command,
  { output, renderer }: { output: Output; renderer: ChildProcess | undefined },
  action: (run: CommandContext<Flags>) => Promise<number>,
): Promise<number> {
  const flags = command.opts<Flags & CommonFlags>();
  const config = readConfig(flags, process.env);
  let app: App | undefined;
  async function open(changes: object = {}): Promise<App> {
    const host = 'host' in changes ? changes.host : await hostFor(config);
    app = await openApp({ ...config.defaults, host, ...changes, ...config.options }, renderer);
    return app;
  }
  return action({ args: command.args, flags, config, output, open, interrupted }).finally(() => app?.close());
}

async function explain(error: unknown, output: Output): Promise<number> {
  if (error instanceof CommanderError && !error.exitCode) return DONE;
  const isOurs = error instanceof PagepostError;
  const code = isOurs ? error.code : error instanceof CommanderError ? 'bad-request' : 'internal';
  const question = isOurs ? error.question : undefined;
  const message = messageOf(error).replace(/^error: /, '');
  if (isOurs)
    output.note(
      `pagepost: ${message}${question ? ` Use --${question.option.replace('headingLine', 'heading-line')}.` : ''}`,
    );
  else if (code === 'internal') console.error(error);
  if (output.wantsJson) await output.json({ error: { code, message, question } });
  return code === 'internal' ? SOME_FAILED : BAD_INPUT;
}

/** Runs a command line, and returns its exit status. `renderer` is one that has been started for it. */
export async function run(argv: string[], renderer?: ChildProcess): Promise<number> {
  const output = new Output(argv.includes('--json'));
  const { version, description } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  const program = new Command('pagepost')
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help to see the options.');
  let status = DONE;
  const define: Define = (command, action) => {
    command.optionsGroup('Common options:');
    for (const [flag, meaning] of Object.entries(COMMON_FLAGS)) command.option(flag, meaning);
    command.action(async () => {
      status = await perform(command, { output, renderer }, action);
    });
  };
  for (const add of [
    addServe,
    addSend,
    addWork,
    addReport,
    addControls,
    addSeries,
    addSuppressions,
    addPerson,
    addMailbox,
    addDoctor,
    addDkimKey,
  ])
    add(program, define);
  try {
    await program.parseAsync(argv, { from: 'user' });
    return status;
  } catch (error) {
    return explain(error, output);
  }
}
