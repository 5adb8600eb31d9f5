import { execFileSync } from 'node:child_process';
import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IS_ROOT, NSS_WRAPPER, OWNER, runServer, serverFolder, UID_WRAPPER, withUsers } from './mail-server.js';
import { freePort, lacking, until } from './scratch.js';
import { unpacked } from './unpack.js';

const DAEMONS = unpacked('postfix', 'usr/lib/postfix/sbin');
const LIBRARIES = unpacked('postfix', 'usr/lib/postfix');

export const NO_POSTFIX = lacking(join(DAEMONS, 'master'), NSS_WRAPPER, UID_WRAPPER);

const QUEUES = ['incoming', 'active', 'deferred', 'bounce', 'defer', 'trace', 'hold', 'corrupt', 'private', 'public'];

/** There is no SMTP client among these. The LMTP client is there only for a Unix socket. */
const services = (port, lmtpSocket) => `
127.0.0.1:${port} inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
verify unix - - n - 1 verify
anvil unix - - n - 1 anvil
error unix - - n - - error
retry unix - - n - - error
postlog unix-dgram n - n - 1 postlogd
${lmtpSocket ? 'lmtp unix - - n - - lmtp' : 'virtual unix - n n - 2 virtual'}
`;

const mainConfig = (dir, env, lmtpSocket) => `
compatibility_level = 3.7
queue_directory = ${dir}/queue
data_directory = ${dir}/data
daemon_directory = ${DAEMONS}
shlib_directory = ${LIBRARIES}
meta_directory = ${dir}
maillog_file = ${dir}/log
maillog_file_prefixes = ${dir}
import_environment = MAIL_CONFIG ${Object.keys(env).join(' ')}
myhostname = mail.example.test
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
mynetworks = 127.0.0.1/32
mydestination =
alias_maps =
local_recipient_maps =

smtpd_peername_lookup = no
smtp_dns_support_level = disabled
lmtp_dns_support_level = disabled
default_transport = error:5.4.4 No mail leaves this server
relay_transport = $default_transport
local_transport = $default_transport

virtual_mailbox_domains = example.test
virtual_transport = ${lmtpSocket ? `lmtp:unix:${lmtpSocket}` : 'virtual'}
virtual_mailbox_base = ${dir}
virtual_mailbox_maps = regexp:{ { !/^(dead|@)/ maildir/ } }
virtual_uid_maps = static:${OWNER.uid}
virtual_gid_maps = static:${OWNER.gid}
virtual_minimum_uid = 1

smtpd_relay_restrictions = reject_unauth_destination
smtpd_client_event_limit_exceptions =
anvil_rate_time_unit = 1h
smtpd_error_sleep_time = 0
in_flow_delay = 0
address_verify_map =
address_verify_poll_delay = 1s
`;

/**
 * A real Postfix that serves example.test, where every address exists unless it starts with "dead", and relays for
 * nobody. `settings` are added to main.cf. With `lmtpSocket` it delivers there, and otherwise to a maildir.
 */
export async function startPostfix(t, settings = {}, lmtpSocket = undefined) {
  const dir = serverFolder(['data', 'queue', ...QUEUES.map((name) => `queue/${name}`)]);
  mkdirSync(join(dir, 'queue/pid'));
  const port = await freePort();
  // Postfix wants these three to differ. Nothing here runs as the last two.
  const unused = (offset) => ({ uid: 60_000 + offset, gid: 60_000 + offset });
  const env = {
    LD_LIBRARY_PATH: LIBRARIES,
    ...withUsers(dir, { postfix: OWNER, postdrop: unused(1), nobody: unused(2) }),
    ...(!IS_ROOT && { LD_PRELOAD: `${UID_WRAPPER} ${NSS_WRAPPER}`, UID_WRAPPER: '1', UID_WRAPPER_ROOT: '1' }),
  };
  const added = Object.entries(settings).map(([name, value]) => `${name} = ${value}\n`);
  const usual = mainConfig(dir, env, lmtpSocket)
    .split('\n')
    .filter((line) => !(line.split(' ')[0] in settings));
  writeFileSync(join(dir, 'main.cf'), usual.join('\n') + added.join(''));
  writeFileSync(join(dir, 'master.cf'), services(port, lmtpSocket));
  // Postfix waits for a main.cf that has only just been written.
  utimesSync(join(dir, 'main.cf'), 0, 0);

  const program = join(DAEMONS, 'master');
  const { child, ...server } = await runServer(t, { dir, port, program, args: ['-c', dir, '-s'], env });
  return {
    ...server,
    postconf: (...args) =>
      execFileSync(unpacked('postfix', 'usr/sbin/postconf'), ['-c', dir, ...args], { env, encoding: 'utf8' }).trim(),
    /** As when the hour is over. A reload ends the process that holds the counts. */
    async resetRates() {
      child.kill('SIGHUP');
      await until(() => server.log().includes('reload --'));
    },
  };
}
