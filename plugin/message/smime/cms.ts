// RFC 5652. pkijs builds the small structures; the content passes through Node's own hash and cipher as a stream.
import {
  constants,
  createCipheriv,
  createHash,
  type KeyObject,
  publicEncrypt,
  randomBytes,
  sign,
  type X509Certificate,
} from 'node:crypto';
import { promisify } from 'node:util';
import * as asn1 from 'asn1js';
import * as pki from 'pkijs';
import { chunksOf, lengthOf, type Pieces } from '../bytes.js';

const OID = {
  data: '1.2.840.113549.1.7.1',
  signedData: '1.2.840.113549.1.7.2',
  envelopedData: '1.2.840.113549.1.7.3',
  contentType: '1.2.840.113549.1.9.3',
  messageDigest: '1.2.840.113549.1.9.4',
  signingTime: '1.2.840.113549.1.9.5',
  sha256: '2.16.840.1.101.3.4.2.1',
  rsa: '1.2.840.113549.1.1.1',
  ecdsaWithSha256: '1.2.840.10045.4.3.2',
  aes256Cbc: '2.16.840.1.101.3.4.1.42',
};
const TAG = { sequence: 0x30, set: 0x31, explicit: 0xa0, implicit: 0x80 };

const encode = (value: asn1.BaseBlock): Buffer => Buffer.from(value.toBER());
const oid = (value: string): asn1.ObjectIdentifier => new asn1.ObjectIdentifier({ value });
const octets = (valueHex: Uint8Array): asn1.OctetString => new asn1.OctetString({ valueHex });
const algorithm = (algorithmId: string, algorithmParams?: asn1.BaseBlock): pki.AlgorithmIdentifier =>
  new pki.AlgorithmIdentifier({ algorithmId, ...(algorithmParams && { algorithmParams }) });

function parse({ raw }: X509Certificate): pki.Certificate {
  return pki.Certificate.fromBER(new Uint8Array(raw));
}

function nameOf(certificate: X509Certificate): pki.IssuerAndSerialNumber {
  const { issuer, serialNumber } = parse(certificate);
  return new pki.IssuerAndSerialNumber({ issuer, serialNumber });
}

/** Puts a DER tag and length before contents that need not be in memory. */
function wrap(tag: number, contents: Pieces): Pieces {
  const length = lengthOf(contents);
  const digits = Buffer.from(length.toString(16).replace(/^.(..)*$/, '0$&'), 'hex');
  return [Buffer.from(length < 128 ? [tag, length] : [tag, 0x80 + digits.length, ...digits]), ...contents];
}

/** A detached signature. The signer's certificate comes first. */
export async function signDetached(
  content: Pieces,
  certificates: [X509Certificate, ...X509Certificate[]],
  key: KeyObject,
): Promise<Buffer> {
  const hash = createHash('sha256');
  for await (const chunk of chunksOf(content)) hash.update(chunk);
  // They are in the order of their encodings, as DER wants a set.
  const attributes = [
    new pki.Attribute({ type: OID.contentType, values: [oid(OID.data)] }),
    new pki.Attribute({ type: OID.signingTime, values: [new asn1.UTCTime({ valueDate: new Date() })] }),
    new pki.Attribute({ type: OID.messageDigest, values: [octets(hash.digest())] }),
  ];
  const signedBytes = encode(new asn1.Set({ value: attributes.map((attribute) => attribute.toSchema()) }));
  const signer = new pki.SignerInfo({
    version: 1,
    sid: nameOf(certificates[0]),
    digestAlgorithm: algorithm(OID.sha256),
    signedAttrs: new pki.SignedAndUnsignedAttributes({ type: 0, attributes }),
    signatureAlgorithm:
      key.asymmetricKeyType === 'ec' ? algorithm(OID.ecdsaWithSha256) : algorithm(OID.rsa, new asn1.Null()),
    signature: octets(await promisify(sign)('sha256', signedBytes, key)),
  });
  const signed = new pki.SignedData({
    version: 1,
    digestAlgorithms: [algorithm(OID.sha256)],
    encapContentInfo: new pki.EncapsulatedContentInfo({ eContentType: OID.data }),
    certificates: certificates.map(parse),
    signerInfos: [signer],
  });
  return encode(new pki.ContentInfo({ contentType: OID.signedData, content: signed.toSchema() }).toSchema());
}

/** AES-256-CBC under an RSA key, the one pairing that every mail program opens. */
export function envelop(content: Pieces, recipient: X509Certificate): Pieces {
  const [key, iv] = [randomBytes(32), randomBytes(16)];
  const recipientInfo = new pki.KeyTransRecipientInfo({
    rid: nameOf(recipient),
    keyEncryptionAlgorithm: algorithm(OID.rsa, new asn1.Null()),
    encryptedKey: octets(publicEncrypt({ key: recipient.publicKey, padding: constants.RSA_PKCS1_PADDING }, key)),
  });
  const encrypted = {
    length: (Math.floor(lengthOf(content) / 16) + 1) * 16,
    async *open(): AsyncGenerator<Buffer> {
      const cipher = createCipheriv('aes-256-cbc', key, iv);
      for await (const chunk of chunksOf(content)) yield cipher.update(chunk);
      yield cipher.final();
    },
  };
  const enveloped = wrap(TAG.sequence, [
    encode(new asn1.Integer({ value: 0 })),
    ...wrap(TAG.set, [encode(recipientInfo.toSchema())]),
    ...wrap(TAG.sequence, [
      encode(oid(OID.data)),
      encode(algorithm(OID.aes256Cbc, octets(iv)).toSchema()),
      ...wrap(TAG.implicit, [encrypted]),
    ]),
  ]);
  return wrap(TAG.sequence, [encode(oid(OID.envelopedData)), ...wrap(TAG.explicit, enveloped)]);
}
