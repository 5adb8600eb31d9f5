import { clauseOf, messageOf, PagepostError, systemCodeOf } from '../base/error.js';
import { t, translated } from '../base/i18n.js';
import { englishOf, wordingOf } from '../base/reasons.js';
import { isLoopback } from '../base/text/loopback.js';
import type { Transport } from '../transport/transport.js';
import { checkAddress } from './address.js';
import type { DoctorContext } from './context.js';
import { checkDkim, checkDmarc, checkSpf } from './dns.js';
import { type Finding, fail, pass, type Verdict, warn } from './finding.js';
import { checkWebhooks } from './webhooks.js';

/** Pagepost's own errors are known by their codes. The patterns are for the words of servers, Node and nodemailer. */
function adviceFor(reply: string, cause: unknown, isLogin = false): string {
  if (cause instanceof PagepostError && cause.code === 'oauth')
    return t('Check the entry in the option "oauth", and connect it on the Status screen if it asks for that.');
  if (/certificate|altnames/i.test(reply))
    return t('Use the host name that is in the server\'s certificate, or name its authority in "caFile".');
  if (systemCodeOf(cause) === 'ETLS' || /wrong version number|greeting|STARTTLS/i.test(reply))
    return t('Check that the port and "tls" agree: implicit TLS has ports of its own (465, 993, 995).');
  if (/5\.7\.(30|139)/.test(reply)) return t('Microsoft 365 takes no password here. Use OAuth2.');
  if (isLogin || /auth|login|password/i.test(reply))
    return t('Check the user and the password. Google needs an app password or OAuth2.');
  return t('Check the host and the port, and that no firewall is in the way.');
}

async function checkDatabase({ database }: DoctorContext): Promise<Verdict> {
  await database.setSetting('last-checked', String(Date.now()));
  const apart = Math.round(Math.abs((await database.now()) - Date.now()) / 1000);
  if (apart > 60)
    return warn(
      t("The database's clock and this machine's are {seconds} s apart.", { seconds: apart }),
      t("Set both right: schedules go by the database's."),
    );
  return pass(t('{database} can be read and written.', { database: translated(database.description) }));
}

async function checkTransport(
  { settings }: DoctorContext,
  { type, description, folder, connect, onRequest }: Transport,
): Promise<Verdict> {
  if (settings.mode === 'block')
    return warn(t('Not tried, because the mode is "block".'), t('Remove the option "mode" to send mail.'));
  const connection = await connect(AbortSignal.timeout(60_000));
  if ('kind' in connection) {
    const { reply, cause, fault } = connection;
    return fail(
      `${translated(description)}: ${wordingOf(reply)}`,
      adviceFor(englishOf(reply), cause, fault === 'login'),
    );
  }
  connection.close();
  if (folder && !onRequest)
    return warn(
      t('Messages are written to {folder}, not mailed.', { folder }),
      t('Set the option "smtp" to send real mail.'),
    );
  return pass(
    type === 'smtp'
      ? t('{server} accepts the connection, and the login if there is one.', { server: description })
      : t('Mail is handed to {transport}. Send a test mail to try it.', { transport: translated(description) }),
  );
}

async function checkMailbox(fetcher: DoctorContext['fetcher']): Promise<Verdict> {
  return fetcher.tryLogin().then(
    () => pass(t('{server} accepts the login.', { server: fetcher.description ?? '' })),
    (error) => fail(`${fetcher.description}: ${translated(messageOf(error))}`, adviceFor(messageOf(error), error)),
  );
}

/** Runs every check at once. None of them throws. */
export function runChecks(context: DoctorContext): Promise<Finding[]> {
  const { settings, transports, fetcher } = context;
  const run = async (
    check: string,
    title: string,
    verdict: Promise<Verdict>,
    ifItThrows: string,
  ): Promise<Finding> => ({
    check,
    title,
    ...(await verdict.catch((error) => fail(`${clauseOf(error)}.`, ifItThrows))),
  });
  const isLocal = isLoopback(settings.from.email.split('@')[1] ?? '');
  const dns = (check: (given: typeof settings) => Promise<Verdict>): Promise<Verdict> =>
    isLocal
      ? Promise.resolve(
          warn(
            t('{email} has no public domain.', { email: settings.from.email }),
            t('Set the option "from" to a real address.'),
          ),
        )
      : check(settings);
  const noDns = t('Try again, or name a working name server in the option "dnsServers".');
  return Promise.all([
    run(
      'database',
      t('Database'),
      checkDatabase(context),
      t('Check that it is running, has room, and lets this user write.'),
    ),
    ...transports.map((transport) =>
      run(
        'transport',
        t('Transport "{name}"', { name: transport.name }),
        checkTransport(context, transport),
        t('Check its options.'),
      ),
    ),
    ...(fetcher.description
      ? [run('mailbox', t('Mailbox'), checkMailbox(fetcher), t('Check the option "mailbox".'))]
      : []),
    run('address', t('Public address'), checkAddress(context), t('Check the option "baseUrl".')),
    ...(Object.values(settings.webhooks).some(Boolean)
      ? [run('webhooks', t('Webhooks'), checkWebhooks(context), t('Check the option "baseUrl".'))]
      : []),
    run('spf', 'SPF', dns(checkSpf), noDns),
    run('dkim', 'DKIM', dns(checkDkim), noDns),
    run('dmarc', 'DMARC', dns(checkDmarc), noDns),
  ]);
}
