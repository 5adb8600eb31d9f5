import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NSS_WRAPPER, OWNER, runServer, serverFolder, withUsers } from './mail-server.js';
import { freePort, lacking } from './scratch.js';
import { unpacked } from './unpack.js';

const EXIM = unpacked('exim4-daemon-light', 'usr/sbin/exim4');

export const NO_EXIM = lacking(EXIM, NSS_WRAPPER);

/** Its one router and its one transport lead to a maildir. */
const configOf = (dir, port, { main = '', recipient = '', data = '' }) => `
primary_hostname = mail.example.test
spool_directory = ${dir}/spool
log_file_path = ${dir}/spool/%slog
exim_path = ${dir}/exim
local_interfaces = 127.0.0.1
daemon_smtp_ports = ${port}
disable_ipv6
keep_environment = LD_PRELOAD : ^NSS_WRAPPER_
deliver_drop_privilege
smtp_accept_queue_per_connection = 0
tls_advertise_hosts =
host_lookup =
rfc1413_hosts =
acl_smtp_rcpt = recipient
acl_smtp_data = data
${main}

begin acl
recipient:
  ${recipient}
  require message = relay not permitted
          domains = example.test
  require verify = recipient
  accept
data:
  ${data}
  accept

begin routers
members:
  driver = accept
  domains = example.test
  local_parts = !^dead.*
  transport = maildir

begin transports
maildir:
  driver = appendfile
  directory = ${dir}/maildir
  maildir_format
  envelope_to_add
`;

/**
 * A real Exim that serves example.test, where every address exists unless it starts with "dead", and relays for nobody.
 * `settings.main` is added to its main section, and `settings.recipient` and `settings.data` go first in those ACLs.
 */
export async function startExim(t, settings = {}) {
  const dir = serverFolder(['spool']);
  symlinkSync(join(dir, 'log'), join(dir, 'spool/mainlog'));
  const port = await freePort();
  // Its user may not be able to reach the checkout.
  const program = join(dir, 'exim');
  copyFileSync(EXIM, program);
  const config = ['-C', join(dir, 'exim.conf')];
  writeFileSync(config[1], configOf(dir, port, settings));
  const options = { cwd: dir, env: withUsers(dir, { 'Debian-exim': OWNER }), ...OWNER };

  const { child: _, ...server } = await runServer(t, { dir, port, program, args: [...config, '-bdf'], ...options });
  return {
    ...server,
    exim: (...args) => execFileSync(program, [...config, ...args], { encoding: 'utf8', ...options }).trim(),
    /** As when the hour is over. */
    resetRates: () => rmSync(join(dir, 'spool/db/ratelimit')),
  };
}
