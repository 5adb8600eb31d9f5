// The part of a bounce that is written for people. Many servers send nothing else.
import { addressKey, findAddresses } from '../../base/text/address.js';
import { oneLine } from '../../base/text/wording.js';

const RETURNED_COPY =
  /^[-=*| ]*(?:this is a copy of|below (?:this line )?is a copy|(?:the )?original (?:message|mail)(?! was received)|(?:the )?(?:header|text) of the|(?:returned|unsent|forwarded) message|message (?:headers?|text) follows?|(?:return-path|received|dkim-signature|x-received):)/im;
const LONGEST_NOTICE = 20_000;
const STARTS_WITH_ADDRESS = /^[\s*>-]{0,80}(?:[45]\d\d[ -][\d. ]{0,20})?["<[]?[^\s<>:]{1,80}@/;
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

/** A line that is indented less than the one before it starts the next entry of a list. */
function continuesReply(line: string, before: string): boolean {
  const text = before.trimEnd();
  if (line.search(/\S/) < text.search(/\S/)) return false;
  return !STARTS_WITH_ADDRESS.test(text) && /\b[45]\d\d\b./.test(text) && !/[.)]$/.test(text);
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
    pick((line, before) => STARTS_WITH_ADDRESS.test(line) && !continuesReply(line, before)),
    pick((line) => NAMES_RECIPIENT.test(line) && !NAMES_SENDER.test(line)),
    pick((line) => !NAMES_SENDER.test(line)).slice(0, 1),
  ];
  return ways.find((found) => found.length) ?? [];
}

/** What a notice says about each of its recipients: from where it names them to where it names the next. */
export function passagesIn(notice: string, everyone: string[]): (email: string) => string {
  const passages = new Map(everyone.map((email): [string, string[]] => [addressKey(email), []]));
  if (passages.size < 2) return () => notice;
  let current: string[] = [];
  for (const line of notice.split('\n')) {
    const named = new Set(findAddresses(line).map(addressKey));
    const ours = [...named].filter((key) => passages.has(key));
    if (ours.length) current = ours;
    for (const key of current) passages.get(key)?.push(line);
  }
  return (email) => passages.get(addressKey(email))?.join('\n') ?? '';
}

/** The remote server's reply where a passage quotes one, and otherwise all of it. */
export function diagnosticIn(passage: string): string {
  // Sendmail gives each address its own reason, and then a transcript in which all of them are mixed.
  const own = /^[ \t]*\(reason: ([45]\d\d.*)\)[ \t\r]*$/m.exec(passage)?.[1];
  if (own) return own;
  const lines = passage.split('\n');
  const hasCode = (line = ''): boolean => /(?:^|[\s:'(#])[45]\d\d[ :,-]/.test(line);
  const quoted = lines.filter((line, index) => hasCode(line) || hasCode(lines[index - 1]));
  // A notice in two languages quotes the reply twice, and the name of the server that gave it is no part of it.
  const replies = new Set(quoted.map((line) => line.trim().replace(/^host [\w.-]+ ?\[[^\]]+\](?: said)?:/, '')));
  return oneLine((quoted.length ? [...replies] : lines).join(' '));
}
