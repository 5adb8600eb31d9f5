// The part of a bounce that is written for people. Many servers send nothing else.
import { addressKey, findAddresses } from '../../base/text/address.js';
import { oneLine } from '../../base/text/wording.js';

const RETURNED_COPY =
  /^[-=*| ]*(?:this is a copy of|below (?:this line )?is a copy|(?:the )?original (?:message|mail)(?! was received)|(?:the )?(?:header|text) of the|(?:returned|unsent|forwarded) message|message (?:headers?|text) follows?|(?:return-path|received|dkim-signature|x-received):)/im;
const LONGEST_NOTICE = 20_000;
const STARTS_WITH_ADDRESS = /^[\s*>-]*(?:[45]\d\d[ -][\d. ]*)?["<[]?[^\s<>:]+@/;
const NAMES_RECIPIENT =
  /\b(?:rcpt to|recipients?|address(?:es)?|user|deliver(?:ed|y|ing)?(?: [a-z ]{0,30})? (?:to|for)|message to|sent to)\b/i;
const NAMES_SENDER =
  /^\s*(?:from|sender|reply-to|return-path|message-id)\b|mail from|contact|postmaster@|mailer-daemon@/i;

function ownPart(text: string): string {
  return text.slice(0, LONGEST_NOTICE).split(RETURNED_COPY, 1)[0] ?? '';
}

/** A bounce's own words, without the message that it returns or its subject, which may have any word in it. */
export function noticeIn(text: string): string {
  return ownPart(text).replace(/^[ \t]*(?:subject|betreff|objet|asunto|件名) ?:.*\n?/gim, '');
}

/** The message that a bounce returns in its text. */
export function copyIn(text: string): string {
  return text.slice(ownPart(text).length);
}

/** The addresses that a notice reports on. `known` are the bounce's own sender and addressee. */
export function recipientsIn(notice: string, known: string[]): string[] {
  const lines = notice.split('\n');
  const others = new Set(known.map(addressKey));
  const pick = (test: (line: string, before: string) => boolean): string[] =>
    lines
      .flatMap((line, index) => (test(line, lines[index - 1] ?? '') ? findAddresses(line).slice(0, 1) : []))
      .filter((email) => !others.has(addressKey(email)));
  const ways = [
    // An address that carries on a quoted reply from the line above is part of that reply.
    pick(
      (line, before) =>
        STARTS_WITH_ADDRESS.test(line) &&
        !/\b[45]\d\d\b.*[^.)\s]\s*$/.test(STARTS_WITH_ADDRESS.test(before) ? '' : before),
    ),
    pick((line) => NAMES_RECIPIENT.test(line) && !NAMES_SENDER.test(line)),
    pick((line) => !NAMES_SENDER.test(line)).slice(0, 1),
  ];
  return ways.find((found) => found.length) ?? [];
}

/** What a notice says about one of its recipients: from where it names them to where it names the next. */
export function passageAbout(notice: string, email: string, everyone: string[]): string {
  if (everyone.length < 2) return notice;
  const names = (line: string, address: string): boolean =>
    findAddresses(line).some((found) => addressKey(found) === addressKey(address));
  let isAbout = false;
  const lines = notice.split('\n').filter((line) => {
    if (everyone.some((address) => names(line, address))) isAbout = names(line, email);
    return isAbout;
  });
  return lines.join('\n');
}

/** The remote server's reply where a passage quotes one, and otherwise all of it. */
export function diagnosticIn(passage: string): string {
  // Sendmail gives each address its own reason, and then a transcript in which all of them are mixed.
  const own = /^\s*\(reason: ([45]\d\d.*)\)\s*$/m.exec(passage)?.[1];
  if (own) return own;
  const lines = passage.split('\n');
  const hasCode = (line = ''): boolean => /(?:^|[\s:'(#])[45]\d\d[ :,-]/.test(line);
  const quoted = lines.filter((line, index) => hasCode(line) || hasCode(lines[index - 1]));
  return oneLine((quoted.length ? quoted : lines).join(' '));
}

export function wasAfterData(passage: string): boolean {
  return /after (?:end of data|i sent the message)|reply to end of data|\[body\]|>>> DATA|automatically rejected/i.test(
    passage,
  );
}

export function wasBeforeRecipient(passage: string): boolean {
  return /(?:after|reply to) (?:pipelined )?(?:mail from|helo|ehlo|initial connection)|(?:sender|my name) was rejected|\[mail_from\]|>>> MAIL From/i.test(
    oneLine(passage),
  );
}
