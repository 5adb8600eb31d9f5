// What tells a machine's mail from a person's. A name or a subject alone never does: people are administrators too.
import type { Incoming } from '../parse.js';

const DAEMON = /mailer.?daemon|mail.?delivery|^<>$/i;
const ADMINISTRATOR = /post.?master|(mail|system).?administrator/i;
const UNATTENDED = /\b(no|do.?not).?reply@/i;

const ANSWER = /^(\[[^\]]*\] *)*(re|r|fwd?|aw|antw|sv|vs|wg|tr|rv|odp) ?:/i;
const AWAY =
  /^(auto(matic|mated)?[ -]?(reply|response|antwort)|auto:|out of (the )?office|abwesenheit|automatische antwort|réponse automatique|respuesta automática|automatisch antwoord)/i;
const FAILURE =
  /undeliver|(not|n.t|unable to|trouble|problems?)\b[^.]{0,30}\b(deliver|reach)|delivery (status|problem|report|error|notif|warning)|delay|\berror|\b[45]\d\d[ -]|quota|returned mail|failure|failed|rejected|could ?n.t (be )?sen[dt]|not (be )?sent|unknown user|user unknown|non remis|unzustellbar|配信|送信/i;
const FAILURE_SUBJECT =
  /^(undeliver(able|ed)|returned mail|failure notice|(mail )?delivery (status notification|fail(ed|ure))|mail system error)/i;
const SUCCESS_SUBJECT = /^(delivered|relayed):|\((success|relay|relayed)\)|^successful|^return receipt/i;
const TRANSCRIPT = /(^|[:<(#'"])[ \t]*[45]\d\d[ -]|\b[45]\.\d\.\d|^[ \t]*(final-recipient|received|message-id):/im;

/** Whether a mail server wrote it. `returnsMail` says that a message is enclosed. */
export function isFromServer({ from, subject, text, header }: Incoming, returnsMail: boolean): boolean {
  const sender = `${from.name}<${from.email}>`;
  // A person who answers or forwards a bounce is not bouncing.
  if ((ANSWER.test(subject) || AWAY.test(subject)) && !/mailer.?daemon/i.test(sender)) return false;
  if (DAEMON.test(sender) || header('x-failed-recipients')) return true;
  const hasMarks =
    returnsMail || /^auto-/i.test(header('auto-submitted')) || header('return-path') === '<>' || TRANSCRIPT.test(text);
  if (ADMINISTRATOR.test(sender)) return hasMarks || FAILURE.test(subject);
  return (UNATTENDED.test(sender) && returnsMail) || (FAILURE_SUBJECT.test(subject) && hasMarks);
}

/** A mail server that names failed recipients or returns a message has failed, in whatever language it says so. */
export function isSurelyFailure({ from, subject, header }: Incoming, notice: string, returnsMail: boolean): boolean {
  if (header('x-failed-recipients')) return true;
  // A report of success returns the message too, and is told by its fields.
  if (SUCCESS_SUBJECT.test(subject) || /^multipart\/report/i.test(header('content-type'))) return false;
  const isDelivered = /success|(been|was) (delivered|relayed)/i.test(notice);
  return returnsMail && !isDelivered && DAEMON.test(`${from.name}<${from.email}>`);
}

export function tellsOfFailure({ subject }: Incoming, notice: string): boolean {
  return !SUCCESS_SUBJECT.test(subject) && FAILURE.test(`${subject} ${notice}`);
}

export function isAutoreply({ header, subject }: Incoming): boolean {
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
