import { currentLanguage, t } from '../../base/i18n.js';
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

function dateOf(date: Date): string {
  const { tag } = currentLanguage();
  if (/^en\b/.test(tag)) return date.toUTCString().replace(/:\d\d GMT$/, ' UTC');
  return `${date.toLocaleString(tag, { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' })} UTC`;
}

/** The headers of a forwarded message, as lines of its text. */
function summaryOf({ subject, ...mail }: Incoming, date: string | undefined): string {
  const [from, to, cc] = [typed([mail.from]), typed(mail.to), typed(mail.cc)];
  const lines = [
    from && t('From: {from}', { from }),
    date && t('Date: {date}', { date }),
    subject && t('Subject: {subject}', { subject }),
    to && t('To: {to}', { to }),
    cc && t('Cc: {cc}', { cc }),
  ];
  return lines.map((line) => (line ? `${line}\n` : '')).join('');
}

/** What the form for an answer starts with. */
export function startAnswer(
  mail: Incoming,
  answer: Answer,
  { from, returnPath = from }: { from: Address; returnPath?: Address },
): Record<'to' | 'cc' | 'subject' | 'text', string> {
  const date = mail.date && dateOf(mail.date);
  const quote = quoteOf(mail, answer);
  if (answer === 'forward') {
    return {
      to: '',
      cc: '',
      subject: mail.subject.replace(/^(fwd?: *)?/i, 'Fwd: '),
      text: `\n\n-------- ${t('Forwarded message')} --------\n${summaryOf(mail, date)}\n${quote}\n`,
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
  const name = mail.from.name || mail.from.email;
  return {
    to: typed(to),
    cc: answer === 'reply-all' ? typed([...mail.to, ...mail.cc].filter(isNew)) : '',
    subject: mail.subject.replace(/^(re: *)?/i, 'Re: '),
    text: `\n\n${date ? t('On {date}, {name} wrote:', { date, name }) : t('{name} wrote:', { name })}\n${quote}\n`,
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
