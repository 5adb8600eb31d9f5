// Amazon SNS: https://docs.aws.amazon.com/sns/latest/dg/sns-verify-signature-of-message.html
import { verify, X509Certificate } from 'node:crypto';
import { fetchFault, PagepostError } from '../../base/error.js';
import { at, checkAge, textAt, unverified } from './provider.js';

const SIGNED = {
  notification: ['Message', 'MessageId', 'Subject', 'Timestamp', 'TopicArn', 'Type'],
  confirmation: ['Message', 'MessageId', 'SubscribeURL', 'Timestamp', 'Token', 'TopicArn', 'Type'],
};
const MOST_CERTIFICATES = 20;

const certificates = new Map<string, X509Certificate>();

/** A pattern for any region would also fit a stranger's bucket in S3, so the host comes from the topic. */
function atOwnRegion(address: string, topicArn: string): URL {
  const [, partition, , region] = topicArn.split(':');
  const origin = `https://sns.${region}.amazonaws.com${partition === 'aws-cn' ? '.cn' : ''}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.origin !== origin || url.username || url.password)
    throw unverified(`it names an address that is not at ${origin}`);
  return url;
}

async function get(url: URL): Promise<string> {
  try {
    const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(10_000) });
    if (response.status !== 200) throw new Error(`it answers ${response.status}`);
    return await response.text();
  } catch (error) {
    throw new PagepostError('host', `${url.origin} could not be read: ${fetchFault(error)}.`, { cause: error });
  }
}

async function certificateAt(url: URL): Promise<X509Certificate> {
  if (!/^\/SimpleNotificationService-[\w-]+\.pem$/.test(url.pathname) || url.search)
    throw unverified('it names no certificate of SNS');
  const certificate = certificates.get(url.href) ?? new X509Certificate(await get(url));
  if (certificates.size >= MOST_CERTIFICATES) certificates.clear();
  certificates.set(url.href, certificate);
  return certificate;
}

/** Gives a notification's message once it is verified. A request to confirm the subscription is answered, and gives nothing. */
export async function readSns(json: unknown, topicArn: string): Promise<string | undefined> {
  const field = (name: string): string => textAt(json, name);
  // Anybody can have Amazon sign for a topic of their own.
  if (field('TopicArn') !== topicArn)
    throw unverified('it is not from the configured topic, or raw message delivery is on');
  const digest = new Map([
    ['1', 'sha1'],
    ['2', 'sha256'],
  ]).get(field('SignatureVersion'));
  if (!digest) throw unverified('its kind of signature is not known');
  checkAge(Date.parse(field('Timestamp')));

  const isNotification = field('Type') === 'Notification';
  const names = SIGNED[isNotification ? 'notification' : 'confirmation'].filter(
    (name) => typeof at(json, name) === 'string',
  );
  const signed = Buffer.from(names.map((name) => `${name}\n${field(name)}\n`).join(''));
  const { publicKey } = await certificateAt(atOwnRegion(field('SigningCertURL'), topicArn));
  if (!verify(digest, signed, publicKey, Buffer.from(field('Signature'), 'base64')))
    throw unverified('its signature is wrong');
  if (field('Type') === 'SubscriptionConfirmation') await get(atOwnRegion(field('SubscribeURL'), topicArn));
  return isNotification ? field('Message') : undefined;
}
