import { fromBER } from 'asn1js';
import { ContentInfo, SignedData } from 'pkijs';
import { t } from '../../base/i18n.js';

/** RFC 5652 and RFC 5083. */
const ENCRYPTED = ['1.2.840.113549.1.7.3', '1.2.840.113549.1.7.6', '1.2.840.113549.1.9.16.1.23'];

/** The MIME entity inside opaque-signed data (RFC 8551, 3.5.2), unverified. Encrypted data gives nothing. */
export function signedContent(der: Buffer): Buffer | undefined {
  const { offset, result } = fromBER(der, { maxContentLength: der.length, maxNodes: 1_000_000 });
  if (offset < 0) throw new Error(result.error);
  const { contentType, content } = new ContentInfo({ schema: result });
  if (ENCRYPTED.includes(contentType)) return undefined;
  const entity =
    contentType === ContentInfo.SIGNED_DATA && new SignedData({ schema: content }).encapContentInfo.eContent;
  if (!entity) throw new Error(t('It holds no signed text'));
  return Buffer.from(entity.getValue());
}
