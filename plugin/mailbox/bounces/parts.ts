// Which part of a report is which.
import type { Incoming } from '../parse.js';

const LONGEST_PART = 500_000;

/** A report's fields should be ASCII, but Japanese servers write their diagnostics in ISO-2022-JP. */
function textOf(content: Buffer): string {
  const start = content.subarray(0, LONGEST_PART);
  return start.includes('\x1b$B') && !start.some((byte) => byte > 127)
    ? new TextDecoder('iso-2022-jp').decode(start)
    : start.toString();
}

export function partsOfType({ attachments }: Incoming, type: RegExp): string {
  return attachments
    .flatMap(({ contentType, content }) => (type.test(contentType) ? textOf(content) : []))
    .join('\n\n');
}

/** The headers of the message that a report returns. */
export function returnedPart(mail: Incoming): string {
  return partsOfType(mail, /^(message\/(rfc822|global)|text\/rfc822)(-headers?)?$/) || mail.enclosed;
}

/** The text for people. Some gateways send it as an attached file. */
export function reportText(mail: Incoming): string {
  return (mail.text.trim() ? mail.text : partsOfType(mail, /^text\/plain$/)).slice(0, LONGEST_PART);
}
