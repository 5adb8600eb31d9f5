import { t } from '../base/i18n.js';
import type { ReasonCode } from '../base/reasons.js';
import type { Delivery } from '../outbox/mailing.js';

/** These patterns read a mail server's reply, and only to explain it. */
const CAUSES: [RegExp, () => string][] = [
  [/\b[45]\.2\.2\b|mailbox (is )?full|over quota/i, () => t('Their mailbox is full.')],
  [/\b5\.1\.(2|10)\b|(host|domain) (unknown|not found)/i, () => t('The domain does not exist, or takes no mail.')],
  [
    /\b5\.1\.[136]\b|user unknown|unknown user|no such (user|recipient|mailbox)|does not exist/i,
    () => t('There is no such address.'),
  ],
  [/\b5\.2\.1\b.*(disabled|inactive|suspended)/i, () => t('Their account is closed or suspended.')],
  [/\b5\.(2\.3|3\.4)\b|too (large|big)|message size/i, () => t('The message is too large for their server.')],
  [/gr[ae]y-?list/i, () => t('Their server makes new senders wait.')],
  [/\b(spf|dkim|dmarc)\b/i, () => t('Their server could not confirm that the mail is from this site.')],
  [/\b5\.7\.\d+\b|spam|blocked|policy/i, () => t('Their server refused it under its own rules, perhaps as spam.')],
];

/** It counts as sent, but did not go to its recipient. */
const NOT_MAILED: (string | null)[] = ['written-to-file', 'kept-in-memory', 'rerouted'] satisfies ReasonCode[];

export function explainRefusal(reply: string): string | undefined {
  return CAUSES.find(([pattern]) => pattern.test(reply))?.[1]();
}

function explainFailure(reply: string): string {
  if (reply.startsWith('4')) return t('The server kept asking to try later, and the tries ran out.');
  return reply.startsWith('5') ? t('The server refused it.') : reply;
}

/** What became of a delivery, for someone who does not read SMTP. */
export function explain({ state, reply, reasonCode, attempts }: Delivery): string {
  switch (state) {
    case 'sent':
      return NOT_MAILED.includes(reasonCode) ? reply : t('The mail server accepted it.');
    case 'sending':
      return t('On its way.');
    case 'queued':
      return attempts && reply
        ? `${explainRefusal(reply) ?? t('The server asked to try later.')} ${t('It will be tried again.')}`
        : t('Waiting its turn.');
    case 'failed':
      return explainRefusal(reply) ?? explainFailure(reply);
    case 'unknown':
      return t('It may or may not have arrived. It is sent again only if you ask.');
    case 'skipped':
      return reply;
  }
}
