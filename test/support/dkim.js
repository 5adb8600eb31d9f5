import { generateKeyPairSync } from 'node:crypto';
import { dkimVerify } from 'mailauth/lib/dkim/verify.js';
import { fileOf } from './scratch.js';

/** The option `dkim` for a new key, its DNS record, and an outside verifier that knows that record. */
export function dkimKey() {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const record = `v=DKIM1; k=rsa; p=${publicKey.export({ type: 'spki', format: 'der' }).toString('base64')}`;
  const dkim = {
    domain: 'example.test',
    selector: 'one',
    privateKeyFile: fileOf('dkim.pem', privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
  return { dkim, record, verify: (raw) => verifyDkim(raw, record) };
}

export async function verifyDkim(raw, record) {
  return (await dkimVerify(raw, { resolver: async () => [[record]] })).results[0].status.result;
}
