// Starts the example wiki. Any flags are passed on to `pagepost serve`.
import './setup.js';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';

const flags = ['--config', 'example/pagepost.json', ...process.argv.slice(2)];
const { data = 'pagepost-data', database } = parseArgs({ strict: false, options: { data: { type: 'string' } } }).values;

if (!database && !existsSync(data)) {
  const command = ['dist/cli/main.js', 'mailbox', 'import', 'example/mailbox.mbox', '--data', data];
  execFileSync(process.execPath, command, { stdio: ['ignore', 'ignore', 'inherit'] });
}
const { run } = await import('../dist/cli/program.js');
process.exitCode = await run(['serve', ...flags]);
