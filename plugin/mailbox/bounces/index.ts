import { addressKey, findAddresses } from '../../base/text/address.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import type { MessageRow } from '../../database/tables.js';
import { statusOf } from '../../transport/replies.js';
import type { Incoming } from '../parse.js';
import { readNotification } from './amazon.js';
import { addressIn, type Fields, recipientBlocks, valuesOf } from './fields.js';
import { isHard } from './hardness.js';
import {
  copyIn,
  diagnosticIn,
  noticeIn,
  passageAbout,
  recipientsIn,
  wasAfterData,
  wasBeforeRecipient,
} from './notice.js';
import { isAutoreply, isFromServer, tellsOfFailure } from './signs.js';

/** What a bounce or a complaint says about one address. */
export interface Bounce {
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
  reports: Bounce[];
  /** For a complaint: `abuse`, `opt-out` and so on. */
  feedbackType?: string;
}

const DELAY =
  /\b(delay(ed)?\b|has not yet been delivered|warning message only|will (be retried|(keep|continue) (re)?trying))/i;
const GAVE_UP = /permanent(ly)?\b|given up|giving up/i;

function partsOfType({ attachments }: Incoming, type: RegExp): string {
  return attachments
    .flatMap(({ contentType, content }) => (type.test(contentType) ? content.toString('utf8', 0, 500_000) : []))
    .join('\n\n');
}

/** The headers of the message that a report returns. */
export function returnedPart(mail: Incoming): string {
  return partsOfType(mail, /^(message\/(rfc822|global)|text\/rfc822)(-headers?)?$/) || mail.enclosed;
}

function toBounce(mail: Incoming, email: string, stated: Fields, passage: string): Bounce {
  const diagnostic = stated['diagnostic-code']?.replace(/^[\w-]+ ?; ?/, '') || diagnosticIn(passage);
  // A server often writes 5.0.0 where the reply that it quotes has a better code.
  const codes = [stated.status ?? '', diagnostic, passage].flatMap((text) => statusOf(text) ?? []);
  const status = codes.find((code) => !code.endsWith('.0.0')) ?? codes[0] ?? '';
  const delayed = stated.action ? /^delayed/i.test(stated.action) : DELAY.test(passage) && !GAVE_UP.test(passage);
  // Another server's few words about a user, with no code and no hint of the step that it refused, prove too little.
  const isVague =
    'remote-mta' in stated && /^(.\.0\.0)?$/.test(status) && !/\bRCPT|host|domain/i.test(`${passage} ${diagnostic}`);
  const named = findAddresses(diagnostic).map(addressKey);
  const namesOnlyUs = !named.includes(addressKey(email)) && mail.to.some((us) => named.includes(addressKey(us.email)));
  const hard = isHard({
    status,
    diagnostic,
    delayed,
    aboutSender: namesOnlyUs || wasBeforeRecipient(passage),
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
function standardBounces(mail: Incoming, fields: string, notice: string): Bounce[] | undefined {
  const blocks = recipientBlocks(fields).flatMap((block) => {
    const email = addressIn(block['final-recipient']) ?? addressIn(block['original-recipient']);
    return email ? [{ email, block }] : [];
  });
  if (!blocks.length) return undefined;
  const everyone = blocks.slice(0, 50).map(({ email }) => email);
  return blocks
    .filter(({ block }) => !/^(deliver|relayed|expanded)/i.test(block.action ?? '') && !block.status?.startsWith('2'))
    .map(({ email, block }) =>
      toBounce(mail, email, block, everyone.includes(email) ? passageAbout(notice, email, everyone) : ''),
    );
}

function plainBounces(mail: Incoming, notice: string): Bounce[] {
  const known = [mail.from, ...mail.to].map(({ email }) => email);
  const ways = [
    findAddresses(mail.header('x-failed-recipients')),
    recipientsIn(notice, known),
    findAddresses(valuesOf(returnedPart(mail) || copyIn(mail.text), /^to$/)[0] ?? '').slice(0, 1),
  ];
  const everyone = [
    ...new Map(ways.find((found) => found.length)?.map((email) => [addressKey(email), email])).values(),
  ].slice(0, 50);
  // The subject that we wrote may have any word in it.
  const isWarning = DELAY.test(`${mail.subject.replace(/:.*/, '')} ${notice}`) && !GAVE_UP.test(notice);
  return everyone.map((email) =>
    toBounce(mail, email, isWarning ? { action: 'delayed' } : {}, passageAbout(notice, email, everyone)),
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
  const fromServer = isFromServer(mail, returnedPart(mail) !== '');
  const type = mail.header('content-type');
  if (!fromServer && !/^multipart\/report/i.test(type)) return undefined;

  const notice = noticeIn(mail.text);
  const standard =
    standardBounces(mail, partsOfType(mail, /delivery-status$/), notice) ??
    standardBounces(mail, `${mail.text}\n${fromServer ? returnedPart(mail) : ''}`, notice);
  if (standard) return { kind: standard.length ? 'bounce' : 'message', reports: standard };
  // A read receipt has the same form as Dovecot's refusal of a message for a full mailbox.
  const isReceipt = /disposition-notification/i.test(type) && !(fromServer && /rejected/i.test(notice));
  const reports = !isReceipt && tellsOfFailure(mail, notice) ? plainBounces(mail, notice) : [];
  return reports.length ? { kind: 'bounce', reports } : undefined;
}

function amazonNotification(mail: Incoming): Recognised | undefined {
  const found = /amazonaws\.com$/i.test(mail.from.email) ? readNotification(mail.text) : undefined;
  const reports = found?.blocks.flatMap((block) => toBounce(mail, block['final-recipient'] ?? '', block, '')) ?? [];
  return found && { kind: found.feedbackType ? 'complaint' : 'bounce', reports, feedbackType: found.feedbackType };
}

/** Reports come first, since many of them also call themselves automatic replies. */
export function recognise(mail: Incoming): Recognised {
  return (
    complaint(mail) ??
    amazonNotification(mail) ??
    bounce(mail) ?? { kind: isAutoreply(mail) ? 'autoreply' : 'message', reports: [] }
  );
}
