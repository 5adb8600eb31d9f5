// Unpacks Debian's Postfix and Exim for the tests and the benchmarks. Installing either would start a mail server.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unpacked } from '../test/support/scratch.js';

for (const name of ['postfix', 'exim4-daemon-light']) {
  const target = unpacked(name);
  if (existsSync(target)) continue;
  mkdirSync(dirname(target), { recursive: true });
  // The folder gets its name last, so that a run that is cut short leaves no half of a package there.
  const cwd = mkdtempSync(`${target}-`);
  try {
    execFileSync('apt-get', ['download', name], { cwd, stdio: 'pipe' });
    execFileSync('dpkg', ['-x', readdirSync(cwd)[0], 'files'], { cwd });
    renameSync(join(cwd, 'files'), target);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
