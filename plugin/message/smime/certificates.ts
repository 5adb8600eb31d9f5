import type { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { systemCodeOf } from '../../base/error.js';
import { parseCertificates } from '../../base/option-file.js';
import { addressKey } from '../../base/text/address.js';
import type { SmimeOptions } from '../options.js';

async function readFromFolder(folder: string, email: string): Promise<Buffer | undefined> {
  // A slash is legal in an address, and must not lead out of the folder.
  const name = addressKey(email).replaceAll('/', '%2f');
  for (const extension of ['pem', 'crt', 'cer']) {
    try {
      return await readFile(join(folder, `${name}.${extension}`));
    } catch (error) {
      if (systemCodeOf(error) !== 'ENOENT') throw error;
    }
  }
  return undefined;
}

/** The certificate to encrypt to, or the reason why there is none. */
export async function certificateFor({ recipients }: SmimeOptions, email: string): Promise<X509Certificate | string> {
  const found = typeof recipients === 'string' ? await readFromFolder(recipients, email) : await recipients?.(email);
  if (!found) return 'There is no S/MIME certificate for this address, and the mail must be encrypted.';
  let certificate: X509Certificate;
  try {
    [certificate] = parseCertificates(Buffer.from(found));
  } catch {
    return 'The S/MIME certificate for this address cannot be read.';
  }
  if (Date.parse(certificate.validTo) < Date.now()) return 'The S/MIME certificate for this address has expired.';
  if (certificate.publicKey.asymmetricKeyType !== 'rsa')
    return 'The S/MIME certificate for this address has no RSA key.';
  return certificate;
}
