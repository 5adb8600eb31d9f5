import { THE_OPERATOR } from '#plugin/app/access.js';
import { openApp } from '#plugin/app/index.js';
import { all, fileOf } from './scratch.js';

/** A plain message from a made-up person. */
export function letterFrom(from, subject, body = 'Hello', headers = '') {
  return `From: ${from}\r\nTo: wiki@example.test\r\nSubject: ${subject}\r\nDate: Mon, 2 Mar 2026 10:00:00 +0000\r\n${headers}\r\n${body}\r\n`;
}

/** A delivery report as in RFC 3464. */
export function bounceOf(
  recipient,
  {
    status = '5.1.1',
    reply = '550 5.1.1 User unknown',
    action = 'failed',
    quoting = '',
    fields = '',
    to = 'wiki@example.test',
  } = {},
) {
  return [
    `From: MAILER-DAEMON@mx.example.test\nTo: ${to}\nSubject: Undelivered Mail Returned to Sender`,
    'Content-Type: multipart/report; report-type=delivery-status; boundary=b\n\n--b\n\nYour message could not be delivered.',
    `--b\nContent-Type: message/delivery-status\n\nReporting-MTA: dns; mx.example.test\n${fields}`,
    `\nFinal-Recipient: rfc822; ${recipient}\nAction: ${action}\nStatus: ${status}\nDiagnostic-Code: smtp; ${reply}\n`,
    `--b\nContent-Type: text/rfc822-headers\n\nSubject: News\n${quoting && `Message-ID: ${quoting}\n`}\n--b--\n`,
  ].join('\n');
}

/** An abuse report as in RFC 5965. */
export function complaintAbout(messageId) {
  return [
    'From: abuse@isp.example.test\nSubject: Abuse report\nContent-Type: multipart/report; report-type=feedback-report; boundary=b\n',
    '--b\n\nOne of our users reported this.\n--b\nContent-Type: message/feedback-report\n\nFeedback-Type: abuse\nVersion: 1\n',
    `--b\nContent-Type: message/rfc822\nContent-Disposition: inline\n\nMessage-ID: ${messageId}\nSubject: News\n\nText\n--b--\n`,
  ].join('\n');
}

/** Stores messages in the mailbox of a Pagepost with these options, as `mailbox import` does. */
export async function importInto(options, ...messages) {
  const app = await openApp(options);
  const received = [];
  for (const raw of messages) received.push(...(await all(app.importMessages(THE_OPERATOR, fileOf('message', raw)))));
  await app.close();
  return received;
}
