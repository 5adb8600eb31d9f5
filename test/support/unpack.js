import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './scratch.js';

const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** The path of a file from a Debian package, once `unpack` has fetched that. */
export const unpacked = (name, path = '') => join(ROOT, 'node_modules/.cache/debian', name, path);

/** Has apt read another Debian release from the machine's own mirror, and keep its lists in `folder`. Gives apt's options. */
function useRelease(release, folder) {
  const query = ['indextargets', '--format', '$(REPO_URI)', 'Label: Debian', 'Identifier: Packages'];
  const [mirror] = String(execFileSync('apt-get', query)).split('\n');
  if (!mirror) throw new Error('apt knows no Debian mirror. Run `apt-get update` first.');
  for (const name of ['lists/partial', 'cache', 'sources']) mkdirSync(join(folder, name), { recursive: true });
  writeFileSync(join(folder, 'sources.list'), `deb [signed-by=${KEYRING}] ${mirror} ${release} main\n`);
  const options = [
    `Dir::Etc::SourceList=${folder}/sources.list`,
    `Dir::Etc::SourceParts=${folder}/sources`,
    `Dir::State::Lists=${folder}/lists`,
    'Dir::State::Status=/dev/null',
    `Dir::Cache=${folder}/cache`,
    'Acquire::Languages=none',
  ].flatMap((option) => ['-o', option]);
  execFileSync('apt-get', [...options, '--error-on=any', 'update'], { stdio: 'pipe' });
  return options;
}

/**
 * Gets a Debian package's files without installing it, which for Postfix or Exim would start a mail server.
 * Several `packages` go into the one folder. `release` names a Debian release other than the machine's.
 */
export function unpack(name, { packages = [name], release } = {}) {
  const target = unpacked(name);
  if (existsSync(target)) return;
  mkdirSync(dirname(target), { recursive: true });
  // The folder gets its name last, so that a run that is cut short leaves no half of a package there.
  const cwd = mkdtempSync(`${target}-`);
  try {
    const options = release ? useRelease(release, join(cwd, 'apt')) : [];
    execFileSync('apt-get', [...options, 'download', ...packages], { cwd, stdio: 'pipe' });
    for (const file of readdirSync(cwd).filter((file) => file.endsWith('.deb')))
      execFileSync('dpkg', ['-x', file, 'files'], { cwd });
    // Exim's program is set-user-ID.
    execFileSync('chmod', ['-R', 'ug-s', 'files'], { cwd });
    renameSync(join(cwd, 'files'), target);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
