// RFC 6376. nodemailer's signer parses each message again and signs on the main thread, which halves the rate.
import { createHash, createPublicKey, type KeyObject, sign } from 'node:crypto';
import { promisify } from 'node:util';
import { badOption, readPrivateKey } from '../base/option-file.js';
import type { Entity } from './body.js';
import { chunksOf, type Pieces, piecesOf } from './bytes.js';
import type { DkimOptions } from './options.js';

const SIGNED =
  /^(from|sender|reply-to|to|cc|subject|date|message-id|in-reply-to|references|mime-version|content-[\w-]+|list-[\w-]+)$/;

export function readDkimKey({ privateKeyFile, passphrase }: DkimOptions): KeyObject {
  const key = readPrivateKey(privateKeyFile, 'dkim.privateKeyFile', passphrase);
  if (key.asymmetricKeyType === 'rsa' && (key.asymmetricKeyDetails?.modulusLength ?? 0) >= 1024) return key;
  throw badOption('dkim.privateKeyFile', 'the main receivers need an RSA key of at least 1024 bits');
}

/** The `p=` of the DNS record. */
export function publicKeyText(privateKey: KeyObject): string {
  return createPublicKey(privateKey).export({ type: 'spki', format: 'der' }).toString('base64');
}

/** The "simple" form: the body as it is, but ending in exactly one line end. */
async function hashBody(body: Pieces): Promise<string> {
  const hash = createHash('sha256');
  let heldLineEnds = 0;
  for await (const chunk of chunksOf(body)) {
    let end = chunk.length;
    while (chunk[end - 1] === 10 && chunk[end - 2] === 13) end -= 2;
    if (end) {
      hash.update('\r\n'.repeat(heldLineEnds)).update(chunk.subarray(0, end));
      heldLineEnds = 0;
    }
    heldLineEnds += (chunk.length - end) / 2;
  }
  return hash.update('\r\n').digest('base64');
}

function nameOf(header: string): string {
  return header.slice(0, header.indexOf(':')).toLowerCase();
}

/** The "relaxed" form, which outlives refolding on the way. */
function relaxed(header: string): string {
  const value = header.slice(header.indexOf(':') + 1).replace(/[ \t\r\n]+/g, ' ');
  return `${nameOf(header)}:${value.replace(/^ | $/g, '')}`;
}

/** Returns the function that gives a message its DKIM-Signature header. */
export function dkimSigner(options: DkimOptions): (message: Entity) => Promise<string> {
  const key = readDkimKey(options);
  return async ({ headers, body }) => {
    // A verifier takes headers of one name from the bottom up.
    const signed = headers.filter((header) => SIGNED.test(nameOf(header))).reverse();
    // Naming these once more than they occur means that nobody can add another.
    const names = [...signed.map(nameOf), 'from', 'subject']
      .join(':')
      .replace(/.{1,70}(:|$)/g, '$&\r\n ')
      .trimEnd();
    const header = [
      'DKIM-Signature: v=1; a=rsa-sha256; c=relaxed/simple',
      `d=${options.domain}; s=${options.selector}`,
      `bh=${await hashBody(piecesOf(body))}`,
      `h=${names}`,
      'b=',
    ].join(';\r\n ');
    const signature = await promisify(sign)('sha256', Buffer.from([...signed, header].map(relaxed).join('\r\n')), key);
    return header + signature.toString('base64').replace(/.{72}(?=.)/g, '$&\r\n ');
  };
}
