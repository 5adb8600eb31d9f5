import type { Charset } from './content.js';

/** Gives nothing when the charset lacks one of the text's characters. */
export type Encode = (text: string) => Buffer | undefined;

export async function encoderFor(charset: Charset): Promise<Encode> {
  if (charset === 'utf-8') return (text) => Buffer.from(text);
  if (charset !== 'iso-2022-jp') {
    const outside = charset === 'us-ascii' ? /\P{ASCII}/u : /[^\p{ASCII}\u00a0-\u00ff]/u;
    return (text) => (outside.test(text) ? undefined : Buffer.from(text, 'latin1'));
  }
  const { default: japanese } = await import('encoding-japanese');
  const decoder = new TextDecoder(charset);
  return (text) => {
    // RFC 1468 has no half-width katakana, though lenient decoders read them.
    if (/[\uff61-\uff9f]/.test(text)) return undefined;
    const bytes = Buffer.from(japanese.convert(japanese.stringToCode(text), { from: 'UNICODE', to: 'JIS' }));
    return decoder.decode(bytes) === text ? bytes : undefined;
  };
}
