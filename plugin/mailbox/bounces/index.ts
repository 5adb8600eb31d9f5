import { addressKey, findAddresses } from '../../base/text/address.js';
import type { MessageRow } from '../../database/tables.js';
import type { Incoming } from '../parse.js';
import { readNotification } from './amazon.js';
import { type Bounce, tellsOfDelay, toBounce } from './bounce.js';
import { addressIn, malformedAddressIn, recipientBlocks, valuesOf } from './fields.js';
import { listRefusal } from './list-refusal.js';
import { copyIn, noticeIn, passagesIn, recipientsIn } from './notice.js';
import { partsOfType, reportText, returnedPart } from './parts.js';
import { isAutoreply, isFromServer, isSurelyFailure, tellsOfFailure } from './signs.js';

export { type Bounce, returnedPart };

export interface Recognised {
  kind: MessageRow['kind'];
  reports: Bounce[];
  /** For a complaint: `abuse`, `opt-out` and so on. */
  feedbackType?: string;
}

/** Only so many recipients are looked for in the notice. */
const MOST_IN_NOTICE = 50;

const keysOfOurs = ({ to }: Incoming): Set<string> => new Set(to.map(({ email }) => addressKey(email)));

/** Gives nothing where there are no such fields, and no reports where they tell of success. */
function standardBounces(mail: Incoming, fields: string, notice: string): Bounce[] | undefined {
  const blocks = recipientBlocks(fields).flatMap((block) => {
    const [final, original] = [block['final-recipient'], block['original-recipient']];
    const email = addressIn(final) ?? addressIn(original) ?? malformedAddressIn(original) ?? malformedAddressIn(final);
    return email ? [{ email, block }] : [];
  });
  if (!blocks.length) return undefined;
  const passageAbout = passagesIn(
    notice,
    blocks.slice(0, MOST_IN_NOTICE).map(({ email }) => email),
  );
  const ours = keysOfOurs(mail);
  return blocks.flatMap(({ email, block }, index) =>
    /^(deliver|relayed|expanded)/i.test(block.action ?? '') || block.status?.startsWith('2')
      ? []
      : toBounce(email, block, index < MOST_IN_NOTICE ? passageAbout(email) : '', ours),
  );
}

function plainBounces(mail: Incoming, notice: string): Bounce[] {
  const known = [mail.from, ...mail.to].map(({ email }) => email);
  const [returnedTo = ''] = valuesOf(returnedPart(mail) || copyIn(reportText(mail)), /^to$/);
  const ways = [
    findAddresses(mail.header('x-failed-recipients')),
    recipientsIn(notice, known),
    [addressIn(returnedTo) ?? malformedAddressIn(returnedTo) ?? []].flat(),
  ];
  const everyone = [
    ...new Map(ways.find((found) => found.length)?.map((email) => [addressKey(email), email])).values(),
  ].slice(0, MOST_IN_NOTICE);
  // A report's fields still tell what happened where they name a program or a file in place of the address.
  const [block, ...more] = everyone.length === 1 ? recipientBlocks(partsOfType(mail, /delivery-status$/)) : [];
  const stated = block && !more.length ? block : tellsOfDelay(notice, mail.subject) ? { action: 'delayed' } : {};
  const passageAbout = passagesIn(notice, everyone);
  const ours = keysOfOurs(mail);
  return everyone.map((email) => toBounce(email, stated, passageAbout(email), ours));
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

  const text = reportText(mail);
  const notice = noticeIn(text);
  const standard =
    standardBounces(mail, partsOfType(mail, /delivery-status$/), notice) ??
    standardBounces(mail, `${text}\n${fromServer ? returnedPart(mail) : ''}`, notice);
  if (standard) return { kind: standard.length ? 'bounce' : 'message', reports: standard };
  // A read receipt has the same form as Dovecot's refusal of a message for a full mailbox.
  const isReceipt = /disposition-notification/i.test(type) && !(fromServer && /rejected/i.test(notice));
  if (isReceipt) return undefined;
  const isSure = isSurelyFailure(mail, notice, returnedPart(mail) !== '');
  const reports = isSure || tellsOfFailure(mail, notice) ? plainBounces(mail, notice) : [];
  return isSure || reports.length ? { kind: 'bounce', reports } : undefined;
}

function refusalByList(mail: Incoming): Recognised | undefined {
  const report = listRefusal(mail);
  return report && { kind: 'bounce', reports: [report] };
}

function amazonNotification(mail: Incoming): Recognised | undefined {
  const found = /amazonaws\.com$/i.test(mail.from.email) ? readNotification(mail.text) : undefined;
  const ours = keysOfOurs(mail);
  const reports = found?.blocks.map((block) => toBounce(block['final-recipient'] ?? '', block, '', ours)) ?? [];
  return found && { kind: found.feedbackType ? 'complaint' : 'bounce', reports, feedbackType: found.feedbackType };
}

/** Reports come first, since many of them also call themselves automatic replies. */
export function recognise(mail: Incoming): Recognised {
  return (
    complaint(mail) ??
    refusalByList(mail) ??
    amazonNotification(mail) ??
    bounce(mail) ?? { kind: isAutoreply(mail) ? 'autoreply' : 'message', reports: [] }
  );
}
