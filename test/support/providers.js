// Requests as each provider makes them, signed with keys that the tests make.
import { createHmac, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { createServer } from 'node:http';
import { identity } from './keys.js';
import { listen } from './scratch.js';

const sendgridKeys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const seconds = (at) => String(Math.floor(at / 1000));
const json = (value) => ({ body: JSON.stringify(value), headers: { 'content-type': 'application/json' } });

export const SNS = 'https://sns.eu-west-1.amazonaws.com';
export const WEBHOOKS = {
  ses: { topicArn: 'arn:aws:sns:eu-west-1:123456789012:bounces' },
  mailgun: { signingKey: 'made-up-key' },
  sendgrid: { publicKey: sendgridKeys.publicKey.export({ type: 'spki', format: 'der' }).toString('base64') },
  postmark: { user: 'postmark', password: 'made up: too' },
};

export function fromMailgun(event, { key = WEBHOOKS.mailgun.signingKey, at = Date.now() } = {}) {
  const [timestamp, token] = [seconds(at), randomUUID()];
  const signature = createHmac('sha256', key)
    .update(timestamp + token)
    .digest('hex');
  return json({ signature: { timestamp, token, signature }, 'event-data': event });
}

export function fromSendgrid(events, { key = sendgridKeys.privateKey, at = Date.now(), indent } = {}) {
  const body = `${JSON.stringify(
    events.map((event) => ({ sg_event_id: randomUUID(), ...event })),
    null,
    indent,
  )}\r\n`;
  const headers = {
    'content-type': 'application/json',
    'x-twilio-email-event-webhook-timestamp': seconds(at),
    'x-twilio-email-event-webhook-signature': sign('sha256', Buffer.from(seconds(at) + body), key).toString('base64'),
  };
  return { body, headers };
}

export function fromPostmark(event, { password = WEBHOOKS.postmark.password } = {}) {
  const { body, headers } = json({ ID: Math.random(), ...event });
  return { body, headers: { ...headers, authorization: `Basic ${btoa(`postmark:${password}`)}` } };
}

let snsIdentity;

/** A server on loopback takes Amazon's place. A request for any other address outside fails the fetch. */
export async function startSns(t) {
  snsIdentity ??= identity();
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    if (url.includes('moved')) response.writeHead(302, { location: '/SimpleNotificationService-a.pem' }).end();
    else response.end(snsIdentity.cert);
  });
  const origin = `http://127.0.0.1:${await listen(t, server)}`;
  const realFetch = fetch;
  t.mock.method(globalThis, 'fetch', (url, options) => {
    const local = String(url).replace(`${SNS}/`, `${origin}/`);
    if (new URL(local).hostname === '127.0.0.1') return realFetch(local, options);
    asked.push(String(url));
    throw new Error(`${url} is not on loopback`);
  });

  function fromSns(message, { version = '1', unsigned, ...changes } = {}) {
    const fields = {
      Message: typeof message === 'string' ? message : JSON.stringify(message),
      MessageId: randomUUID(),
      Timestamp: new Date().toISOString(),
      TopicArn: WEBHOOKS.ses.topicArn,
      Type: 'Notification',
      ...changes,
    };
    const signed = Object.keys(fields)
      .sort()
      .map((name) => `${name}\n${fields[name]}\n`)
      .join('');
    const Signature = sign(version === '1' ? 'sha1' : 'sha256', Buffer.from(signed), snsIdentity.key).toString(
      'base64',
    );
    const SigningCertURL = `${SNS}/SimpleNotificationService-a.pem`;
    const body = JSON.stringify({ ...fields, SignatureVersion: version, Signature, SigningCertURL, ...unsigned });
    return { body, headers: { 'content-type': 'text/plain; charset=UTF-8' } };
  }
  return { fromSns, asked };
}
