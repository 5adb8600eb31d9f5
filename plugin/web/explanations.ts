import type { Delivery } from '../outbox/mailing.js';

const CAUSES: [RegExp, string][] = [
  [/\b[45]\.2\.2\b|mailbox (is )?full|over quota/i, 'Their mailbox is full.'],
  [/\b5\.1\.(2|10)\b|(host|domain) (unknown|not found)/i, 'The domain does not exist, or takes no mail.'],
  [
    /\b5\.1\.[136]\b|user unknown|unknown user|no such (user|recipient|mailbox)|does not exist/i,
    'There is no such address.',
  ],
  [/\b5\.2\.1\b.*(disabled|inactive|suspended)/i, 'Their account is closed or suspended.'],
  [/\b5\.(2\.3|3\.4)\b|too (large|big)|message size/i, 'The message is too large for their server.'],
  [/gr[ae]y-?list/i, 'Their server makes new senders wait.'],
  [/\b(spf|dkim|dmarc)\b/i, 'Their server could not confirm that the mail is from this site.'],
  [/\b5\.7\.\d+\b|spam|blocked|policy/i, 'Their server refused it under its own rules, perhaps as spam.'],
];

export function explainRefusal(reply: string): string | undefined {
  return CAUSES.find(([pattern]) => pattern.test(reply))?.[1];
}

/** What became of a delivery, for someone who does not read SMTP. */
export function explain({ state, reply, attempts }: Delivery): string {
  switch (state) {
    case 'sent':
      return /^(Written|Kept|Rerouted)/.test(reply) ? reply : 'The mail server accepted it.';
    case 'sending':
      return 'On its way.';
    case 'queued':
      return attempts && reply
        ? `${explainRefusal(reply) ?? 'The server asked to try later.'} It will be tried again.`
        : 'Waiting its turn.';
    case 'failed':
      return (
        explainRefusal(reply) ??
        (reply.startsWith('4')
          ? 'The server kept asking to try later, and the tries ran out.'
          : reply.startsWith('5')
            ? 'The server refused it.'
            : reply)
      );
    case 'unknown':
      return 'It may or may not have arrived. It is sent again only if you ask.';
    case 'skipped':
      return reply;
  }
}
