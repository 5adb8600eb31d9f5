import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { identity } from './keys.js';
import { cleanUp, folderOf, freePort, isListening, lacking, pathOf, until } from './scratch.js';

export const NO_DOVECOT = lacking('dovecot', '/usr/lib/dovecot/imap', '/usr/lib/dovecot/pop3', 'openssl');
export const NO_LMTP = NO_DOVECOT || lacking('/usr/lib/dovecot/lmtp');
export const LOGIN = { user: 'wiki@example.test', password: 'pass word' };

let keys;

/**
 * A real Dovecot 2.3 with one mailbox. With `tokenInfoUrl` it also takes the OAuth2 tokens that this address knows.
 * With `members`, it takes mail by LMTP for that mailbox and for those addresses, and for no others.
 */
export async function startDovecot(t, tokenInfoUrl, members) {
  const dir = folderOf({
    'mail/new/.keep': '',
    'mail/cur/.keep': '',
    'mail/tmp/.keep': '',
    'members/new/.keep': '',
    'oauth.conf': `tokeninfo_url = ${tokenInfoUrl}?token=\nusername_attribute = email\n`,
  });
  // Dovecot will not read mail as root.
  const isRoot = userInfo().uid === 0;
  const user = isRoot ? 'nobody' : userInfo().username;
  const group = String(execFileSync('id', ['-gn', user])).trim();
  keys ??= identity();
  const { certificateFile, privateKeyFile } = keys;
  const ports = { imap: await freePort(), imaps: await freePort(), pop3: await freePort(), pop3s: await freePort() };
  const listener = (name) => `inet_listener ${name} {\n port = ${ports[name]}\n}\n`;
  const config = `
    base_dir = ${dir}/run\n state_dir = ${dir}/state\n log_path = ${dir}/log\n listen = 127.0.0.1\n protocols = imap pop3 ${members ? 'lmtp' : ''}
    ssl_cert = <${certificateFile}\n ssl_key = <${privateKeyFile}
    default_login_user = ${isRoot ? 'dovenull' : user}\n default_internal_user = ${user}\n default_internal_group = ${group}
    mail_location = maildir:${dir}/mail\n first_valid_uid = 1\n auth_failure_delay = 0\n auth_mechanisms = plain ${tokenInfoUrl ? 'xoauth2' : ''}
    passdb {\n ${tokenInfoUrl ? `driver = oauth2\n args = ${dir}/oauth.conf` : `driver = passwd-file\n args = ${dir}/users`}\n}
    userdb {\n driver = passwd-file\n args = ${dir}/member-users\n}
    userdb {\n driver = static\n args = uid=${user} gid=${group} home=${dir}/mail\n}
    service anvil {\n chroot =\n unix_listener anvil-auth-penalty {\n mode = 0\n}\n}
    service imap-login {\n chroot =\n ${listener('imap')}${listener('imaps')}}
    service pop3-login {\n chroot =\n ${listener('pop3')}${listener('pop3s')}}\n`;
  writeFileSync(join(dir, 'users'), `${LOGIN.user}:{PLAIN}${LOGIN.password}\n`);
  const memberLine = (address) => `${address}::${user}:${group}::${dir}/members::userdb_mail=maildir:${dir}/members\n`;
  writeFileSync(join(dir, 'member-users'), (members ?? []).map(memberLine).join(''));
  writeFileSync(join(dir, 'dovecot.conf'), config);
  chmodSync(dir, 0o755);
  if (isRoot) execFileSync('chown', ['-R', user, join(dir, 'mail'), join(dir, 'members')]);

  const child = spawn(pathOf('dovecot'), ['-F', '-c', join(dir, 'dovecot.conf')], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  // It takes a second to end. The next test need not wait for that, and this process does so before it exits.
  cleanUp(t, () => child.kill());
  await until(() => isListening(ports.pop3));

  let delivered = 0;
  const filesIn = (folder) => readdirSync(join(dir, 'mail', folder));
  return {
    /** The option `mailbox`, for `imap`, `imaps`, `pop3` or `pop3s`. */
    options: (scheme, more) => ({
      url: `${scheme}://127.0.0.1:${ports[scheme]}`,
      tls: 'starttls',
      caFile: certificateFile,
      checkSeconds: 0,
      ...LOGIN,
      ...more,
    }),
    deliver: (raw) => writeFileSync(join(dir, 'mail/new', `${1_700_000_000 + ++delivered}.test`), raw),
    messages: () => ['new', 'cur'].flatMap(filesIn).filter((name) => name !== '.keep'),
    lmtpSocket: join(dir, 'run/lmtp'),
    /** What has been delivered to any of `members`. */
    membersMail: () =>
      readdirSync(join(dir, 'members/new'))
        .filter((name) => name !== '.keep')
        .map((name) => readFileSync(join(dir, 'members/new', name))),
    /** As after a move to another server, every message gets a new id. */
    renumber() {
      for (const name of filesIn('').filter((file) => /^dovecot(\.|-uidlist)/.test(file)))
        rmSync(join(dir, 'mail', name));
    },
  };
}
