// RFC 8551.
import { statSync } from 'node:fs';
import { badOption, readIdentity } from '../../base/option-file.js';
import { type Entity, entityPieces, multipart } from '../body.js';
import { type Signers, Unsendable } from '../build.js';
import { base64Lines, base64Stream, chunksOf, lengthOf, type Pieces } from '../bytes.js';
import type { SmimeOptions } from '../options.js';
import { certificateFor } from './certificates.js';
import { envelop, signDetached } from './cms.js';

function cmsEntity(type: string, filename: string, body: Pieces): Entity {
  const headers = [
    `Content-Type: application/${type};\r\n name=${filename}`,
    `Content-Disposition: attachment; filename=${filename}`,
    'Content-Transfer-Encoding: base64',
  ];
  return { headers, body };
}

export function smimeSigner(options: SmimeOptions): NonNullable<Signers['smime']> {
  const { certificateFile, privateKeyFile, passphrase, recipients } = options;
  const identity =
    certificateFile && privateKeyFile && readIdentity({ certificateFile, privateKeyFile, passphrase }, 'smime');
  if (typeof recipients === 'string' && !statSync(recipients, { throwIfNoEntry: false })?.isDirectory()) {
    throw badOption('smime.recipients', `the folder ${recipients} does not exist`);
  }

  async function signed(body: Entity): Promise<Entity> {
    if (!identity)
      throw new Error('This mailing is to be signed, and this worker has no option "smime.certificateFile".');
    const signature = await signDetached(entityPieces(body), identity.certificates, identity.key);
    const type = 'signed; micalg=sha-256;\r\n protocol="application/pkcs7-signature"';
    return multipart(type, 'signed', [body, cmsEntity('pkcs7-signature', 'smime.p7s', [base64Lines(signature)])]);
  }

  async function encrypted(body: Entity, recipient: string): Promise<Entity> {
    const certificate = await certificateFor(options, recipient);
    if ('code' in certificate) throw new Unsendable(certificate);
    const envelope = envelop(entityPieces(body), certificate);
    const encoded = base64Stream({ length: lengthOf(envelope), open: () => chunksOf(envelope) });
    return cmsEntity('pkcs7-mime; smime-type=enveloped-data', 'smime.p7m', [encoded]);
  }

  return {
    async protect(body, { sign, encrypt }, recipient) {
      const inner = sign ? await signed(body) : body;
      return encrypt ? encrypted(inner, recipient) : inner;
    },
    async cannotEncryptFor(email) {
      const certificate = await certificateFor(options, email);
      return 'code' in certificate ? certificate : undefined;
    },
  };
}
