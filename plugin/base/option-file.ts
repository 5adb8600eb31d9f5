// Reads the files that options name. `option` is the name to report a mistake under.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { clauseOf, PagepostError } from './error.js';
import { decodeText } from './text/encoding.js';

export function badOption(option: string, problem: string, cause?: unknown): PagepostError {
  return new PagepostError('bad-option', `Option "${option}": ${problem}.`, cause ? { cause } : {});
}

export function readOptionFile(path: string, option: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw badOption(option, clauseOf(error), error);
  }
}

export function readPrivateKey(path: string, option: string, passphrase = ''): KeyObject {
  const key = decodeText(readOptionFile(path, option), path).replace(/^[ \t]+|[ \t]+$/gm, '');
  try {
    return createPrivateKey({ key, passphrase });
  } catch (error) {
    const problem = key.includes('ENCRYPTED')
      ? 'has a passphrase, which is missing or wrong'
      : 'holds no private key in PEM form';
    throw badOption(option, `${path} ${problem}`, error);
  }
}

/** The certificates in a PEM or DER file. Throws if there are none. */
export function parseCertificates(bytes: Buffer): [X509Certificate, ...X509Certificate[]] {
  const text = bytes.toString('latin1').replaceAll('\0', '');
  const blocks = Array.from(text.matchAll(/-----BEGIN CERTIFICATE-----([^-]+)/g), ([, base64 = '']) =>
    Buffer.from(base64, 'base64'),
  );
  const [first = bytes, ...chain] = blocks;
  return [new X509Certificate(first), ...chain.map((der) => new X509Certificate(der))];
}

/** A certificate with its chain, and the key that belongs to it. */
export function readIdentity(
  files: { certificateFile: string; privateKeyFile: string; passphrase?: string },
  option: string,
): { certificates: ReturnType<typeof parseCertificates>; key: KeyObject } {
  const key = readPrivateKey(files.privateKeyFile, `${option}.privateKeyFile`, files.passphrase);
  const bytes = readOptionFile(files.certificateFile, `${option}.certificateFile`);
  try {
    const certificates = parseCertificates(bytes);
    if (certificates[0].checkPrivateKey(key)) return { certificates, key };
  } catch (error) {
    throw badOption(`${option}.certificateFile`, `${files.certificateFile} holds no certificate`, error);
  }
  throw badOption(option, 'the private key does not belong to the certificate');
}
