import type { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { systemCodeOf } from '../../base/error.js';
import { parseCertificates } from '../../base/option-file.js';
import type { Reason } from '../../base/reasons.js';
import { reason } from '../../base/reasons.js';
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
export async function certificateFor({ recipients }: SmimeOptions, email: string): Promise<X509Certificate | Reason> {
  const found = typeof recipients === 'string' ? await readFromFolder(recipients, email) : await recipients?.(email);
  if (!found) return reason('certificate-missing');
  let certificate: X509Certificate;
  try {
    [certificate] = parseCertificates(Buffer.from(found));
  } catch {
    return reason('certificate-unreadable');
  }
  if (Date.parse(certificate.validTo) < Date.now()) return reason('certificate-expired');
  if (certificate.publicKey.asymmetricKeyType !== 'rsa') return reason('certificate-not-rsa');
  return certificate;
}
