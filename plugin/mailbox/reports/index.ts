import type { MessageRow } from '../../database/tables.js';
import { addressKey, findAddresses } from '../../text/address.js';
import { oneLine, shorten } from '../../text/wording.js';
import { statusOf } from '../../transport/replies.js';
import type { Incoming } from '../parse.js';
import { readNotification } from './amazon.js';
import { addressIn, type Fields, recipientBlocks, valuesOf } from './fields.js';
import { isHard } from './hardness.js';
import { diagnosticIn, noticeIn, passageAbout, recipientsIn, wasAfterData, wasBeforeRecipient } from './notice.js';

/** What a bounce or a complaint says about one address. */
export interface Report {
  email: string;
  /** The address that we wrote to, where it was forwarded from there. */
  original?: string;
  /** RFC 3463's code, or empty. */
  status: string;
  /** The address does not exist. */
  hard: boolean;
  delayed: boolean;
  reason: string;
}

export interface Recognised {
  kind: MessageRow['kind'];
  reports: Report[];
  /** For a complaint: `abuse`, `opt-out` and so on. */
  feedbackType?: string;
}

const DAEMON = /mailer.?daemon|mail.?delivery|post.?master|mail.?administrator|system administrator|^<?>?$/i;
const FAILURE =
  /undeliver|(not|n.t|unable to|trouble|problems?)\b[^.]{0,30}\b(deliver|reach)|delivery (status|problem|report|error|notif|warning)|delay|\berror|\b[45]\d\d[ -]|quota|returned mail|failure|failed|rejected|could ?n.t (be )?sen[dt]|not (be )?sent|unknown user|user unknown|non remis|unzustellbar|配信|送信/i;
const FAILURE_SUBJECT =
  /^(undeliver(able|ed)|returned mail|failure notice|(mail )?delivery (status notification|fail(ed|ure))|mail system error)/i;
const SUCCESS_SUBJECT = /^(delivered|relayed):|\((success|relay|relayed)\)|^successful|^return receipt/i;
const DELAY =
  /\b(delay(ed)?\b|has not yet been delivered|warning message only|will (be retried|(keep|continue) (re)?trying))/i;
const GAVE_UP = /permanent(ly)?\b|given up|giving up/i;
const AWAY =
  /^(auto(matic|mated)?[ -]?(reply|response|antwort)|auto:|out of (the )?office|abwesenheit|automatische antwort|réponse automatique|respuesta automática|automatisch antwoord)/i;

function partsOfType({ attachments }: Incoming, type: RegExp): string {
  return attachments
    .flatMap(({ contentType, content }) => (type.test(contentType) ? content.toString('utf8', 0, 500_000) : []))
    .join('\n\n');
}

/** The headers of the message that a report returns. */
export function returnedPart(mail: Incoming): string {
  return partsOfType(mail, /^(message\/(rfc822|global)|text\/rfc822)(-headers?)?$/) || mail.enclosed;
}

function toReport(email: string, stated: Fields, passage: string): Report {
  const diagnostic = stated['diagnostic-code']?.replace(/^[\w-]+ ?; ?/, '') || diagnosticIn(passage);
  // A server often writes 5.0.0 where the reply that it quotes has a better code.
  const codes = [stated.status ?? '', diagnostic, passage].flatMap((text) => statusOf(text) ?? []);
  const status = codes.find((code) => !code.endsWith('.0.0')) ?? codes[0] ?? '';
  const delayed = stated.action ? /^delayed/i.test(stated.action) : DELAY.test(passage) && !GAVE_UP.test(passage);
  // Another server's few words about a user, with no code and no hint of the step that it refused, prove too little.
  const isVague =
    'remote-mta' in stated && /^(.\.0\.0)?$/.test(status) && !/\bRCPT|host|domain/i.test(`${passage} ${diagnostic}`);
  const hard = isHard({
    status,
    diagnostic,
    delayed,
    beforeRecipient: wasBeforeRecipient(passage),
    maybeAfterData: isVague || wasAfterData(passage),
  });
  return {
    email,
    original: addressIn(stated['original-recipient']),
    status,
    hard,
    delayed,
    reason: shorten(oneLine(diagnostic), 500),
  };
}

/** Gives nothing where there are no such fields, and no reports where they tell of success. */
function standardReports(fields: string, notice: string): Report[] | undefined {
  const blocks = recipientBlocks(fields).flatMap((block) => {
    const email = addressIn(block['final-recipient']) ?? addressIn(block['original-recipient']);
    return email ? [{ email, block }] : [];
  });
  if (!blocks.length) return undefined;
  const everyone = blocks.slice(0, 50).map(({ email }) => email);
  return blocks
    .filter(({ block }) => !/^(deliver|relayed|expanded)/i.test(block.action ?? '') && !block.status?.startsWith('2'))
    .map(({ email, block }) =>
      toReport(email, block, everyone.includes(email) ? passageAbout(notice, email, everyone) : ''),
    );
}

function plainReports(mail: Incoming, notice: string): Report[] {
  const known = [mail.from, ...mail.to].map(({ email }) => email);
  const ways = [
    findAddresses(mail.header('x-failed-recipients')),
    recipientsIn(notice, known),
    findAddresses(valuesOf(returnedPart(mail) || mail.text.slice(notice.length), /^to$/)[0] ?? '').slice(0, 1),
  ];
  const everyone = [
    ...new Map(ways.find((found) => found.length)?.map((email) => [addressKey(email), email])).values(),
  ].slice(0, 50);
  // The subject that we wrote may have any word in it.
  const [ownSubject, ownWords] = [mail.subject.replace(/:.*/, ''), notice.replace(/^\s*subject:.*/gim, '')];
  const isWarning = DELAY.test(`${ownSubject} ${ownWords}`) && !GAVE_UP.test(notice);
  return everyone.map((email) =>
    toReport(email, isWarning ? { action: 'delayed' } : {}, passageAbout(notice, email, everyone)),
  );
}

function complaint(mail: Incoming): Recognised | undefined {
  const feedback = partsOfType(mail, /^message\/feedback-report$/);
  // Outlook.com's reports are older than the standard, and name the recipient in the returned headers.
  const outlook =
    /^complaint about message from/i.test(mail.subject) && valuesOf(returnedPart(mail), /^x-hmxmroriginalrecipient$/);
  if (!feedback && !outlook && !/report-type="?feedback-report/i.test(mail.header('content-type'))) return undefined;
  const feedbackType = valuesOf(feedback, /^feedback-type$/)[0]?.toLowerCase() ?? 'abuse';
  const named = (outlook || valuesOf(feedback, /^(original-rcpt-to|removal-recipient)$/)).flatMap(
    (value) => addressIn(value) ?? [],
  );
  const reports = [...new Set(named)].map((email) => ({
    email,
    status: '',
    hard: false,
    delayed: false,
    reason: feedbackType,
  }));
  return { kind: 'complaint', reports, feedbackType };
}

function bounce(mail: Incoming): Recognised | undefined {
  const notice = noticeIn(mail.text);
  const sender = `${mail.from.name}<${mail.from.email}>`;
  // A person who answers or forwards a bounce is not bouncing.
  const isPersonal = /^(re|fwd?|aw|sv|wg):/i.test(mail.subject) && !/mailer.?daemon/i.test(sender);
  const hasMachineMarks =
    /^auto-/i.test(mail.header('auto-submitted')) ||
    mail.header('return-path') === '<>' ||
    /\b[45]\d\d[ -]|\b[45]\.\d\.\d|^\s*(final-recipient|received):/im.test(mail.text) ||
    returnedPart(mail) !== '';
  const looksAutomatic =
    DAEMON.test(sender) ||
    mail.header('x-failed-recipients') !== '' ||
    (FAILURE_SUBJECT.test(mail.subject) && hasMachineMarks);
  const isReport = /^multipart\/report/i.test(mail.header('content-type'));
  if (!isReport && (isPersonal || !looksAutomatic)) return undefined;

  const standard =
    standardReports(partsOfType(mail, /delivery-status$/), notice) ??
    standardReports(`${mail.text}\n${looksAutomatic ? returnedPart(mail) : ''}`, notice);
  if (standard) return { kind: standard.length ? 'bounce' : 'message', reports: standard };
  const isFailure =
    !/disposition-notification/i.test(mail.header('content-type')) &&
    !SUCCESS_SUBJECT.test(mail.subject) &&
    FAILURE.test(`${mail.subject} ${notice}`);
  const reports = isFailure ? plainReports(mail, notice) : [];
  return reports.length ? { kind: 'bounce', reports } : undefined;
}

function amazonNotification({ from, text }: Incoming): Recognised | undefined {
  const found = /amazonaws\.com$/i.test(from.email) ? readNotification(text) : undefined;
  const reports = found?.blocks.flatMap((block) => toReport(block['final-recipient'] ?? '', block, '')) ?? [];
  return found && { kind: found.feedbackType ? 'complaint' : 'bounce', reports, feedbackType: found.feedbackType };
}

function isAutoreply({ header, subject }: Incoming): boolean {
  const marked = /^auto-replied/i.test(header('auto-submitted')) || /^auto.?reply/i.test(header('precedence'));
  const generatedAnswer = /^auto-/i.test(header('auto-submitted')) && header('in-reply-to') !== '';
  return (
    marked ||
    generatedAnswer ||
    header('x-autoreply') + header('x-autorespond') !== '' ||
    AWAY.test(subject) ||
    /^vacation/i.test(header('x-apple-action'))
  );
}

/** Reports come first, since many of them also call themselves automatic replies. */
export function recognise(mail: Incoming): Recognised {
  return (
    complaint(mail) ??
    amazonNotification(mail) ??
    bounce(mail) ?? { kind: isAutoreply(mail) ? 'autoreply' : 'message', reports: [] }
  );
}
