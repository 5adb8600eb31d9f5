// Why something was skipped, waits or ended as it did. Code acts on a reason's code, and only this file words it.
import { currentLanguage, ENGLISH, inEnglish, t, translated } from './i18n.js';
import { shownHiddenTitle, shownPageFault } from './page-faults.js';
import type { AddressProblem } from './text/address.js';
import { sentence } from './text/wording.js';
import { describeTopic, type Topic } from './topics.js';

type Text<Name extends string> = Record<Name, string>;

/** What stands for a row of a list file that is skipped. It is stored in this form, whatever the sender's language. */
export const itemOfLine = (line: number, text: string): string => `Line ${line}: ${text}`;

export function shownItem(item: string): string {
  const [, line, text = ''] = /^Line (\d+): (.*)$/s.exec(item) ?? [];
  return line ? t('Line {line}: {text}', { line, text }) : (shownHiddenTitle(item) ?? translated(item));
}

/** What stands for a sender who has no account. These too are stored in this form. */
export const nameOfVisitor = (address: string): string => `someone at ${address}`;
export const nameOfScript = (address: string): string => `a script at ${address}`;

export function shownName(name: string): string {
  const address = /[\da-f]*[.:][\da-f.:]+$/.exec(name.slice(-100))?.[0] ?? '';
  if (name === nameOfVisitor(address)) return t('someone at {address}', { address });
  return name === nameOfScript(address) ? t('a script at {address}', { address }) : translated(name);
}

/** A host gives its reasons as text, so the one that has a value is stored in this form. */
export const usedIndirectly = (template: string): string =>
  `It uses ${template} only through another page, so its fields cannot be read.`;

export function shownHostReason(text: string): string {
  const template = text.slice(text.indexOf('{{'), text.lastIndexOf('}}') + 2);
  return text === usedIndirectly(template)
    ? t('It uses {template} only through another page, so its fields cannot be read.', { template })
    : (shownPageFault(text) ?? translated(text));
}

const AUDIENCE = {
  'left-out-by-host': ({ text }: Text<'text'>) => shownHostReason(text),
  'user-without-address': () => t('This user has no address.'),
  'record-without-address': () => t('This record has no address.'),
  'page-without-address': () => t('There is no address on this page.'),
  'page-unreadable': () => t('You may not read this page.'),
  'category-empty': () => t('There are no pages in this category.'),
  'no-categories': () => t('This site has no categories.'),
  'unknown-item': ({ isOperator, title }: { isOperator: boolean; title?: string }) =>
    (isOperator
      ? t('Not an address, and there is no page of that name.')
      : t('Not an address, and there is no page of that name that you may read.')) +
    (title ? ` ${t('Did you mean "{title}"?', { title })}` : ''),
  'invalid-address': ({ problem }: { problem: AddressProblem }) =>
    ({
      'no-at': t('Not a valid address: it has no @.'),
      'several-ats': t('Not a valid address: it has more than one @.'),
      space: t('Not a valid address: it has a space in it.'),
      'no-local-part': t('Not a valid address: there is nothing before the @.'),
      'bad-local-part': t('Not a valid address: the part before the @ is not valid.'),
      'bad-domain': t('Not a valid address: the domain is not valid.'),
      'incomplete-domain': t('Not a valid address: the domain is incomplete.'),
      'too-long': t('Not a valid address: it is too long.'),
    })[problem],
  duplicate: ({ first }: Text<'first'>) =>
    t('A duplicate of {first}. The address gets one copy.', { first: shownItem(first) }),
  'row-above-headings': () => t('The row is above the headings.'),
  'row-of-headings': () => t('The row is used as the headings.'),
  'row-commented-out': () => t('The line starts with # or //, which marks a comment.'),
  'further-address': () => t('A further address of this person, who gets one copy at the first.'),
  'row-hidden': () => t('The row is hidden in the spreadsheet.'),
  'row-garbled': () => t('The row has garbled characters in it. Retype them.'),
  'row-without-address': () => t('The row has no address.'),
  'row-address-elsewhere': () => t('The row has an address, but not in the column that is mailed.'),
  'condition-undecided': (values: Text<'field' | 'value'>) =>
    t(
      'The filter cannot be decided, since “{value}” for {field} cannot be compared or can be read in two ways.',
      values,
    ),
  'file-without-name': (values: Text<'field'>) => t('There is no value for {field}, which names their file.', values),
  'file-missing': (values: Text<'name'>) => t('There is no file called “{name}”.', values),
  'file-ambiguous': (values: Text<'first' | 'second'>) => t('Two files match: “{first}” and “{second}”.', values),
  'file-empty': (values: Text<'name'>) => t('Their file “{name}” is empty.', values),
  'file-too-large': (values: Text<'name'>) =>
    t('With “{name}”, their attachments have too many bytes (option "limits.attachmentBytes").', values),
  'domain-not-allowed': () => t('Only an admin may send to this domain.'),
  suppressed({ cause, topic }: { cause: 'unsubscribed' | 'admin' | 'bounce' | 'complaint'; topic: Topic }) {
    const mail = describeTopic(topic);
    return {
      unsubscribed: t('Unsubscribed from {mail}.', { mail }),
      admin: t('An admin has stopped {mail}.', { mail }),
      bounce: t('The address bounced, which stopped {mail}.', { mail }),
      complaint: t('A spam complaint stopped {mail}.', { mail }),
    }[cause];
  },
  erased: () => t('This person has been erased.'),
  'unknown-topic': (values: Text<'topic'>) => t('“{topic}” is not something that one can unsubscribe from.', values),
  'certificate-missing': () => t('There is no S/MIME certificate for this address, and the mail must be encrypted.'),
  'certificate-unreadable': () => t('The S/MIME certificate for this address cannot be read.'),
  'certificate-expired': () => t('The S/MIME certificate for this address has expired.'),
  'certificate-not-rsa': () => t('The S/MIME certificate for this address has no RSA key.'),
};

const DELIVERY = {
  accepted: () => t('Accepted.'),
  'accepted-by-sendmail': () => t('Accepted by sendmail.'),
  'written-to-file': (values: Text<'name'>) => t('Written to the file {name}, not mailed.', values),
  'kept-in-memory': () => t('Kept in memory, not mailed.'),
  rerouted: (values: Text<'to' | 'reply'>) => t('Rerouted to {to}: {reply}', values),
  blocked: () => t('Not sent, because the mode is "block".'),
  cancelled: () => t('The mailing was cancelled.'),
  dismissed: () => t('Dismissed: it may or may not have arrived, and was not sent again.'),
  'lease-expired': () => t('The worker stopped while this was being sent, so it may or may not have arrived.'),
  'lease-lost': () => t('Held back, because the worker lost its lease.'),
  'build-failed': (values: Text<'error'>) => t('The message could not be built: {error}', values),
  'read-failed': (values: Text<'error'>) => t('The message could not be read: {error}', values),
  'no-reply': (values: Text<'error'>) => t('The message was handed over, but no reply came ({error}).', values),
  'needs-smtputf8': () => t('The address has non-ASCII letters before the @, and the mail server lacks SMTPUTF8.'),
  'sendmail-status': (values: { status: number; output: string }) =>
    t('sendmail ended with status {status}. {output}', values).trim(),
  'sendmail-signal': (values: Text<'signal' | 'output'>) => t('sendmail ended with {signal}. {output}', values).trim(),
};

const MAILING = {
  scheduled: () => t('It is scheduled.'),
  overdue: () => t('Its time passed while no worker was running. Send it now, or cancel it.'),
  'paused-by': ({ who }: { who: string; byAdmin?: boolean }) => t('Paused by {who}.', { who }),
  'cancelled-by': (values: Text<'who'>) => t('Cancelled by {who}.', values),
  'repeated-failures': (values: { count: number; reply: string }) =>
    t('{count, plural, one {# delivery} other {# deliveries}} in a row ended alike: {reply}', values),
  'transport-connection': ({ transport, reply }: Text<'transport' | 'reply'>) =>
    t('The transport "{transport}" cannot be reached: {reply}', { transport, reply: sentence(reply) }),
  'transport-login': ({ transport, reply }: Text<'transport' | 'reply'>) =>
    t('The transport "{transport}" refuses the login or the sender: {reply}', { transport, reply: sentence(reply) }),
  'transport-limit': ({ transport, reply }: Text<'transport' | 'reply'>) =>
    t('The transport "{transport}" asks for a rest: {reply}', { transport, reply: sentence(reply) }),
  'transport-refusal': ({ transport, reply }: Text<'transport' | 'reply'>) =>
    t('The transport "{transport}" refuses this mail, whoever it is for: {reply}', {
      transport,
      reply: sentence(reply),
    }),
  'from-refused': ({ from, reply }: Text<'from' | 'reply'>) =>
    t("The mail server refuses mail from {from}: {reply} Send the page again from the site's address.", {
      from,
      reply: sentence(reply),
    }),
  'return-path-refused': ({ from, reply }: Text<'from' | 'reply'>) =>
    t("The mail server refuses the return path {from}: {reply} Send the page again with the site's own.", {
      from,
      reply: sentence(reply),
    }),
  'mailing-refused': ({ reply }: Text<'reply'>) =>
    t('The mail server takes other mail, but refuses this mailing: {reply}', { reply: sentence(reply) }),
  'refused-for-long': ({ reply }: Text<'reply'>) =>
    t('The mail server has refused this mailing each time that it was tried: {reply}', { reply: sentence(reply) }),
  'message-rate': (values: { transport: string; count: number; period: string }) =>
    t(
      'The transport "{transport}" is limited to {count, plural, one {# message} other {# messages}} {period, select, second {a second} minute {a minute} hour {an hour} other {a day}}.',
      values,
    ),
  'byte-rate': (values: { transport: string; count: number }) =>
    t('The transport "{transport}" is limited to {count, plural, one {# byte} other {# bytes}} a minute.', values),
  'retry-later': ({ reply }: Text<'reply'>) => t('The server asked to try later: {reply}', { reply: sentence(reply) }),
  'no-worker': () => t('No worker with its transport seems to be running. Start the site, or run "pagepost work".'),
};

const SERIES = {
  /** The error's own words are English, since no screen was being made when it happened. */
  'series-failed'({ code, error }: Text<'code' | 'error'>) {
    if (/^en\b/.test(currentLanguage().tag)) return error;
    const cause = {
      'not-found': t('The page, or something else that the run needs, is gone or may not be read.'),
      forbidden: t('The owner may no longer send this, or the page is restricted.'),
      'empty-audience': t('There is nobody to send to.'),
      limit: t('The run would pass a limit.'),
      host: t('The site could not be read.'),
    }[code];
    return `${cause ?? t('The run could not be prepared.')} ${t('Edit the series to see the details.')}`;
  },
  'series-unchanged': () => t('The page has not changed, and everybody has had it.'),
  'series-busy': () => t('The last run is still being sent.'),
  'series-missed': ({ count, isBusy }: { count: number; isBusy: boolean }) =>
    isBusy
      ? t(
          '{count, plural, one {# time} other {# times}} passed while the mailing of the last run was unfinished. Resume or cancel that mailing.',
          { count },
        )
      : t('{count, plural, one {# time} other {# times}} passed while no worker could run the series.', { count }),
};

const MAILBOX = {
  'message-too-large': (values: { limit: number }) =>
    t(
      'This message is over the limit of {limit, plural, one {# byte} other {# bytes}} (option "mailbox.messageBytes"), so only its headers were kept.',
      values,
    ),
  'message-broken': (values: Text<'error'>) =>
    t('This message is broken, and only its headers could be read ({error}).', values),
  'message-without-headers': () => t('This message is broken: it has none of the usual headers.'),
  'soft-bounces': (values: { count: number; reply: string }) =>
    t('{count, plural, one {# mailing} other {# mailings}} bounced. The last: {reply}', values),
};

/** Codes and the names of their values are stored, so they never change. */
const WORDING = { ...AUDIENCE, ...DELIVERY, ...MAILING, ...SERIES, ...MAILBOX };

export type ReasonCode = keyof typeof WORDING;

export interface Reason {
  code: ReasonCode;
  values?: object;
}

/** A reason of ours, or somebody else's words, such as a server's reply. */
export type ReasonOrText = Reason | string;

export function reason<Code extends ReasonCode>(code: Code, ...[values]: Parameters<(typeof WORDING)[Code]>): Reason {
  return { code, values };
}

/** What the sender can do about a mailing that waits for this reason. Empty where the reason says it, or nothing is needed. */
export function adviceFor(code: ReasonCode | null): string {
  const again = t('Nothing is lost, and it is tried again by itself.');
  const change = t(
    'Mend what the reply names and resume the mailing, or cancel it and send the page again with changes.',
  );
  const advice: Partial<Record<ReasonCode, string>> = {
    'transport-connection': `${again} ${t('If this goes on, an admin should run the checks on the Status screen.')}`,
    'transport-login': `${again} ${t("An admin has to mend the login, the site's address or its rights on the mail server.")}`,
    'transport-limit': `${again} ${t('An admin can avoid this by giving the transport its limits, in the option "rates".')}`,
    'transport-refusal': `${again} ${t('A sending limit passes. If the reply names something else, ask an admin or cancel the mailing.')}`,
    'mailing-refused': change,
    'refused-for-long': change,
    'repeated-failures': change,
  };
  return (code && advice[code]) || '';
}

/** In the current language. A value that is a fixed text of ours, such as a host's reason, is translated too. */
export function wordingOf(why: ReasonOrText): string {
  if (typeof why === 'string') return translated(why);
  const values: Record<string, unknown> = { ...why.values };
  for (const name of ['reply', 'error']) if (typeof values[name] === 'string') values[name] = translated(values[name]);
  if (typeof values.who === 'string') values.who = shownName(values.who);
  return (WORDING[why.code] as (values: unknown) => string)(values);
}

/** The text that is stored beside a `reason_data` column, and that programs see. */
export function englishOf(why: ReasonOrText): string {
  return inEnglish(() => wordingOf(why));
}

/** A stored reason in the current language. One from format 1 may have only its English. */
export function shownReason(text: string, data: string | null): string {
  if (currentLanguage() === ENGLISH) return text;
  const why: Reason | undefined = data ? JSON.parse(data) : undefined;
  return why && (why.values || !WORDING[why.code].length) ? wordingOf(why) : translated(text);
}

/** For a `reason_data` column, which stands beside the wording. */
export function reasonData(why: ReasonOrText): string | null {
  return typeof why === 'string' ? null : JSON.stringify(why);
}

/** The code in a `reason_data` column. A row from format 1 has one only where logic needs it, and has no values. */
export function storedCode(data: string | null): ReasonCode | null {
  return data ? (JSON.parse(data) as Reason).code : null;
}
