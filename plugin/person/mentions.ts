// Finds one address in text and in files, however it is written, and never a longer address that has it inside.
import { domainToUnicode } from 'node:url';
import { ERASED } from '../audience/erased.js';
import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { addressKey, parseAddress, wireAddress } from '../base/text/address.js';

const SLICE_BYTES = 1024 * 1024;
const LONGEST_BYTES = 2048;
/** A file may be named after an address. None of these is a top-level domain. */
const EXTENSION = String.raw`\.(?:pdf|txt|csv|docx?|xlsx?|od[st]|html?|png|jpe?g|ics|vcf|eml)(?![a-z\d]|[.-][a-z\d])`;

const escaped = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');

/** In JSON a line end is `\n`, whose letter is no part of the address after it. */
function patternFor(spellings: string[]): RegExp {
  const before = String.raw`(?:(?<![a-z\d])(?<![a-z\d][._+'-])|(?<=\\[nrt]|%[\da-f]{2}))`;
  return new RegExp(
    String.raw`${before}(?:${spellings.map(escaped).join('|')})(?![a-z\d]|(?!${EXTENSION})[.-][a-z\d])`,
    'gi',
  );
}

export class Mentions {
  readonly key: string;
  /** For a search in SQL, which finds more rows than mention it. */
  readonly hint: string;
  readonly #inText: RegExp;
  /** For bytes that are read as Latin-1. */
  readonly #inBytes: RegExp;
  readonly #names = new Set<string>();

  constructor(typed: string) {
    const address = parseAddress(typed, { localDomain: true });
    if (!address) throw new PagepostError('bad-request', t('“{typed}” is not an email address.', { typed }));
    this.key = addressKey(address.email);
    const wire = wireAddress(address.email).toLowerCase();
    const local = wire.slice(0, wire.lastIndexOf('@'));
    const plain = [
      ...new Set([this.key, wire, `${local}@${domainToUnicode(wire.slice(local.length + 1))}`, address.email]),
    ];
    const spellings = [...plain, encodeURIComponent(wire)];
    this.hint = /^[!-~]+$/.test(local) ? local : '@';
    this.#inText = patternFor(spellings);
    const encoded = (encoding: 'utf8' | 'utf16le'): string[] =>
      spellings.map((one) => Buffer.from(one, encoding).toString('latin1').replace(/\0$/, ''));
    const wide = encoded('utf16le').map(escaped).join('|');
    this.#inBytes = new RegExp(
      String.raw`${patternFor([...spellings, ...encoded('utf8')]).source}|(?<![a-z\d]\0)(?:${wide})(?!\0[a-z\d])`,
      'gi',
    );
  }

  isIn(text: string | null): boolean {
    return text !== null && text.search(this.#inText) >= 0;
  }

  /** A name that they have been mailed under. */
  addName(name: string): void {
    if (name) this.#names.add(name);
  }

  /** The text with a stand-in for the address, and without a name of theirs that stands just before it. */
  without<Text extends string | null>(text: Text): Text {
    if (text === null) return text;
    let rest = text.replace(this.#inText, ERASED);
    for (const name of this.#names)
      rest = rest.replace(new RegExp(String.raw`(\\?"|)${escaped(name)}\1 ?<${ERASED}>`, 'g'), ERASED);
    return rest as Text;
  }

  /** Overwrites the address's letters in place, so that a file keeps its length. Says whether there were any. */
  async mask(bytes: Buffer): Promise<boolean> {
    let isFound = false;
    for (let from = 0; from < bytes.length; from += SLICE_BYTES) {
      const start = Math.max(0, from - LONGEST_BYTES);
      for (const { 0: found, index } of bytes
        .toString('latin1', start, from + SLICE_BYTES + LONGEST_BYTES)
        .matchAll(this.#inBytes)) {
        if (start + index < from || start + index >= from + SLICE_BYTES) continue;
        bytes.write(found.replace(/[^@.\0]/g, 'x'), start + index, 'latin1');
        isFound = true;
      }
      await yieldToEventLoop();
    }
    return isFound;
  }
}
