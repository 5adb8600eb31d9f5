import { type Address, addressKey, typedAddress } from '../../base/text/address.js';
import type { Incoming } from '../parse.js';

export const ANSWERS = ['reply', 'reply-all', 'forward'] as const;
export type Answer = (typeof ANSWERS)[number];

const typed = (addresses: Address[]): string => addresses.map(typedAddress).join(', ');

/** The original's text as it stands in the form. */
export function quoteOf(mail: Incoming, answer: Answer): string {
  // An image's place in the text would mean nothing to the next reader.
  const text = mail.text
    .replace(/ ?\[cid:[^\]\s]{1,500}\]/g, '')
    .replace(/\r\n?/g, '\n')
    .replaceAll('\0', '')
    .trimEnd();
  if (answer === 'forward') return text;
  return text
    .split('\n')
    .map((line) => (line && !line.startsWith('>') ? `> ${line}` : `>${line}`))
    .join('\n');
}

/** What the form for an answer starts with. */
export function startAnswer(
  mail: Incoming,
  answer: Answer,
  { from, returnPath = from }: { from: Address; returnPath?: Address },
): Record<'to' | 'cc' | 'subject' | 'text', string> {
  const date = mail.date?.toUTCString().replace(/:\d\d GMT$/, ' UTC');
  const quote = quoteOf(mail, answer);
  if (answer === 'forward') {
    const headers = Object.entries({
      From: typed([mail.from]),
      Date: date,
      Subject: mail.subject,
      To: typed(mail.to),
      Cc: typed(mail.cc),
    });
    const summary = headers.flatMap(([name, value]) => (value ? `${name}: ${value}\n` : [])).join('');
    return {
      to: '',
      cc: '',
      subject: mail.subject.replace(/^(fwd?: *)?/i, 'Fwd: '),
      text: `\n\n-------- Forwarded message --------\n${summary}\n${quote}\n`,
    };
  }

  // A reply to a message of our own goes to its recipients, as in other mail programs.
  const isOwn = addressKey(mail.from.email) === addressKey(from.email);
  const to = (mail.replyTo.length ? mail.replyTo : isOwn && mail.to.length ? mail.to : [mail.from]).filter(
    ({ email }) => email,
  );
  const taken = new Set([from, returnPath, ...to].map(({ email }) => addressKey(email)));
  const isNew = ({ email }: Address): boolean =>
    email !== '' && !taken.has(addressKey(email)) && Boolean(taken.add(addressKey(email)));
  return {
    to: typed(to),
    cc: answer === 'reply-all' ? typed([...mail.to, ...mail.cc].filter(isNew)) : '',
    subject: mail.subject.replace(/^(re: *)?/i, 'Re: '),
    text: `\n\n${date ? `On ${date}, ` : ''}${mail.from.name || mail.from.email} wrote:\n${quote}\n`,
  };
}

/** RFC 5322, 3.6.4. A long thread keeps its first message and its latest. */
export function threadHeaders({ header }: Incoming, answer: Answer): Record<string, string> {
  const ids = (name: string): string[] => header(name).match(/<[!-;=?-~]{1,250}>/g) ?? [];
  const [id] = ids('message-id');
  if (!id) return {};
  const earlier = ids('references').length ? ids('references') : ids('in-reply-to');
  const References = [...earlier.slice(0, 1), ...earlier.slice(1).slice(-18), id].join(' ');
  return answer === 'forward' ? { References } : { 'In-Reply-To': id, References };
}
