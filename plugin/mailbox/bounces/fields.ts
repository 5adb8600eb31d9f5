// The machine-readable parts of delivery reports (RFC 3464) and abuse reports (RFC 5965).
import { findAddresses } from '../../base/text/address.js';
import { oneLine } from '../../base/text/wording.js';

export type Fields = Record<string, string | undefined>;

function* fieldsIn(text: string): Generator<[name: string, value: string]> {
  const unfolded = text.replace(/\r?\n(?:[ \t]+|(?=[45]\d\d[ -]))/g, ' ');
  for (const [, name = '', value = ''] of unfolded.matchAll(/^([a-z][\w-]{1,60}) ?:(.*)$/gim))
    yield [name.toLowerCase(), oneLine(value)];
}

export function valuesOf(text: string, wanted: RegExp): string[] {
  return [...fieldsIn(text)].flatMap(([name, value]) => (wanted.test(name) ? value : []));
}

const PER_RECIPIENT = /^(original-recipient|final-recipient|action|status|diagnostic-code|remote-mta)$/;

/** Each recipient's fields. Empty lines cannot be relied on, so a field that comes again starts the next recipient. */
export function recipientBlocks(text: string): Fields[] {
  const blocks: Fields[] = [];
  for (const [name, value] of fieldsIn(text)) {
    if (!PER_RECIPIENT.test(name)) continue;
    const last = blocks.at(-1);
    const isNext =
      !last || name in last || (name.endsWith('recipient') && last.action && last.status && last['final-recipient']);
    if (isNext) blocks.push({ [name]: value });
    else last[name] = value;
  }
  return blocks;
}

/** A server also reports on addresses that are not valid, such as those with two dots in a row. */
const ANY_ADDRESS = /(?:^|[\s<])(?:"([^"]{1,64})"|([^\s<>"@|/]{1,64}))@([\p{L}\p{N}.-]{1,253})/u;

/** The address in a value such as `rfc822; <rita@example.org>`. */
export function addressIn(value = ''): string | undefined {
  // RFC 6533 spells a letter outside ASCII by its number.
  const spelt = value.replace(/\\x\{([\da-f]{2,5})\}/gi, (_whole, hex) =>
    String.fromCodePoint(Number.parseInt(hex, 16)),
  );
  return findAddresses(spelt.replace(/^[\w-]+ ?;/, ' '))[0];
}

/** The same for a value that holds no valid address. */
export function malformedAddressIn(value = ''): string | undefined {
  const [, quoted, bare, domain] = ANY_ADDRESS.exec(value.replace(/^[\w-]+ ?;/, ' ')) ?? [];
  return domain && `${quoted ?? bare}@${domain}`;
}
