// Installs and builds whatever is missing or out of date, so that one command is enough in a fresh clone.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

function run(command, cwd) {
  const { status } = spawnSync(command, { cwd, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

export function installIn(folder, flags) {
  if (changedAt(join(folder, 'node_modules/.package-lock.json')) >= changedAt(join(folder, 'package-lock.json')))
    return;
  console.error(`Installing ${join(folder, 'node_modules')}. This can take a few minutes.`);
  run(`npm ci ${flags} --no-audit --no-fund --loglevel=error`, folder);
}

installIn('.', '--include=dev');
const builtAt = changedAt('dist/admin/main.js');
if (['plugin', 'admin', 'templates'].flatMap(filesIn).some((path) => changedAt(path) > builtAt))
  run('npm run --silent build');
