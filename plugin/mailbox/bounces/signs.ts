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

/** A responder puts a label and a colon before the subject that it answers, or has the label alone. */
const AWAY_LABEL = new RegExp(`${AWAY.source}(snotiz| ?(auto ?)?(reply|notice))? ?(:|$|(?<=:))`, 'i');
const ROBOT_LABEL = /^(out of (the )?office )?(auto|réponse auto|respuesta auto)[^:]{4,20}:/i;

/** Headers decide (RFC 3834). A subject counts only beside a sign that no person typed it. */
export function isAutoreply({ header, subject }: Incoming): boolean {
  const isGenerated = /^auto-/i.test(header('auto-submitted'));
  const isAnswer = header('in-reply-to') !== '';
  const isMarked =
    /^auto-replied/i.test(header('auto-submitted')) ||
    /^auto.?reply/i.test(header('precedence')) ||
    /^vacation/i.test(header('x-apple-action')) ||
    ['x-autoreply', 'x-autorespond'].some((name) => !/^(no|false)?$/i.test(header(name)));
  if (isMarked || (isGenerated && isAnswer)) return true;
  if (!AWAY.test(subject) || /^no\b/i.test(header('auto-submitted'))) return false;
  if (isGenerated || header('return-path') === '<>' || header('x-ms-exchange-inbox-rules-loop')) return true;
  const isBulk = /^(bulk|junk)/i.test(header('precedence')) && !header('list-id');
  return isBulk || (AWAY_LABEL.test(subject) && (isAnswer || ROBOT_LABEL.test(subject)));
}
