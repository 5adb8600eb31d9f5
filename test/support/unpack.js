import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './scratch.js';

/** The path of a file from a Debian package, once `unpack` has fetched that. */
export const unpacked = (name, path = '') => join(ROOT, 'node_modules/.cache/debian', name, path);

/** Gets a Debian package's files without installing it, which for Postfix or Exim would start a mail server. */
export function unpack(name) {
  const target = unpacked(name);
  if (existsSync(target)) return;
  mkdirSync(dirname(target), { recursive: true });
  // The folder gets its name last, so that a run that is cut short leaves no half of a package there.
  const cwd = mkdtempSync(`${target}-`);
  try {
    execFileSync('apt-get', ['download', name], { cwd, stdio: 'pipe' });
    execFileSync('dpkg', ['-x', readdirSync(cwd)[0], 'files'], { cwd });
    // Exim's program is set-user-ID.
    execFileSync('chmod', ['-R', 'ug-s', 'files'], { cwd });
    renameSync(join(cwd, 'files'), target);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
