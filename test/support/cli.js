import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { WIKI } from './pagepost.js';
import { cleanUp, fileOf, folderOf, ROOT, until } from './scratch.js';

export const CLI = join(ROOT, 'dist/cli/main.js');

/** Starts the command line. `ended` gives its status and what it printed. */
export function start(t, args, { env, through = [], cwd } = {}) {
  const [program, ...rest] = [...through, process.execPath, CLI, ...args];
  const child = spawn(program, rest, {
    env: { ...process.env, ...env },
    cwd: cwd ?? folderOf(),
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const said = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      said[name] += text;
    });
  }
  const ended = once(child, 'close').then(([status]) => ({
    ...said,
    status,
    json: args.includes('--json') && said.stdout && status !== null ? JSON.parse(said.stdout) : undefined,
  }));
  cleanUp(t, () => {
    child.kill('SIGKILL');
    return ended;
  });
  return { child, said, ended };
}

/** The command line with a config file of these options, on the usual test wiki. */
export function commandLine(t, { files, ...options } = {}) {
  const settings = {
    wiki: folderOf({ ...WIKI, ...files }),
    data: folderOf(),
    from: 'wiki@example.test',
    baseUrl: 'https://wiki.example.test',
    ...options,
  };
  const config = fileOf('pagepost.json', JSON.stringify(settings));
  const begin = (args, how) => start(t, [...args, '--config', config], how);
  return {
    settings,
    start: begin,
    run: (...args) => begin(args).ended,
    json: async (...args) => (await begin([...args, '--json']).ended).json,
  };
}

/** Starts `pagepost serve` on a free port, and gives what it prints. */
export async function serve(t, args) {
  const { said } = start(t, ['serve', '--json', ...(args.includes('--port') ? [] : ['--port', '0']), ...args]);
  await until(() => said.stdout.endsWith('\n'));
  return JSON.parse(said.stdout);
}
