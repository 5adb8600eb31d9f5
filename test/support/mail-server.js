// What Postfix and Exim need alike in order to run without being installed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { machine, userInfo } from 'node:os';
import { join } from 'node:path';
import { cleanUp, folderOf, isListening, until } from './scratch.js';

const library = (name) => `/usr/lib/${machine()}-linux-gnu/${name}`;
/** Gives a program users and groups that the system does not have. */
export const NSS_WRAPPER = library('libnss_wrapper.so');
/** Lets a program that insists on starting as root believe that it has. */
export const UID_WRAPPER = library('libuid_wrapper.so');

export const IS_ROOT = userInfo().uid === 0;
/** Neither server will handle mail as root. */
export const OWNER = IS_ROOT ? { uid: 65534, gid: 65534 } : { uid: userInfo().uid, gid: userInfo().gid };

/** A new folder with these folders in it, and `maildir`, all of which belong to `OWNER`. */
export function serverFolder(folders) {
  const dir = folderOf({ log: '' });
  chmodSync(dir, 0o755);
  for (const name of [...folders, 'maildir']) mkdirSync(join(dir, name));
  for (const name of [...folders, 'maildir', 'log']) chownSync(join(dir, name), OWNER.uid, OWNER.gid);
  return dir;
}

/** The environment in which a program sees only these users, each with a group of the same name. */
export function withUsers(dir, users) {
  const entries = Object.entries({ root: { uid: 0, gid: 0 }, ...users });
  const [passwd, group] = [join(dir, 'passwd'), join(dir, 'group')];
  writeFileSync(passwd, entries.map(([name, { uid, gid }]) => `${name}:x:${uid}:${gid}::/:/bin/false\n`).join(''));
  writeFileSync(group, entries.map(([name, { gid }]) => `${name}:x:${gid}:\n`).join(''));
  return { LD_PRELOAD: NSS_WRAPPER, NSS_WRAPPER_PASSWD: passwd, NSS_WRAPPER_GROUP: group };
}

/** Runs a server until the test ends. It is to log to `log` in its folder or to stderr, and to deliver to `maildir`. */
export async function runServer(t, { dir, port, program, args, ...options }) {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  const ended = once(child, 'exit');
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  const log = () => readFileSync(join(dir, 'log'), 'utf8') + stderr;
  cleanUp(t, () => {
    child.kill();
    return ended;
  });
  await until(() => {
    if (child.exitCode !== null) throw new Error(`${program} did not start: ${log()}`);
    return isListening(port);
  });

  const inbox = join(dir, 'maildir/new');
  const messages = () =>
    existsSync(inbox) ? readdirSync(inbox).map((name) => readFileSync(join(inbox, name), 'utf8')) : [];
  return {
    url: `smtp://127.0.0.1:${port}`,
    child,
    log,
    /** Waits until at least `count` messages have been delivered, and gives the recipient of each. */
    async recipients(count) {
      await until(() => messages().length >= count, 20);
      return messages()
        .map((raw) => /^(?:Delivered|Envelope)-To: (.*)/im.exec(raw)[1])
        .sort();
    },
  };
}
