import { unsubscribeUrl } from '../audience/unsubscribe.js';
import type { Reason } from '../base/reasons.js';
import { wordingOf } from '../base/reasons.js';
import { type Address, wireAddress } from '../base/text/address.js';
import type { Tokens } from '../base/tokens.js';
import type { Topic } from '../base/topics.js';
import { createFiller } from '../letter/fill.js';
import { type Entity, entityPieces, prepareBody } from './body.js';
import type { Pieces } from './bytes.js';
import { encoderFor } from './charset.js';
import type { Content, Mode, SiteAddresses } from './content.js';
import { addressHeader, dateHeader, header, textHeader, withAsciiAddresses } from './headers.js';
import { type DeliveryRef, referenceTo } from './reference.js';

/** One recipient of one mailing. */
export interface Addressee extends Address, DeliveryRef {
  values: Record<string, string>;
  topics: Topic[];
}

/** A message that is ready for a transport. */
export interface Message {
  /** The envelope's sender. */
  from: string;
  /** The From header. */
  author: Address;
  /** What those two are for the site's own mail. */
  site: SiteAddresses;
  /** The recipient comes first. Any others get a copy because of the mode. */
  to: string[];
  /** Whether the mode has taken the recipient out of `to`. */
  rerouted: boolean;
  /** See `referenceTo`. */
  reference: string;
  pieces: Pieces;
}

/** The keys that a site has. Each step is given the message so far. */
export interface Signers {
  smime?: {
    protect(body: Entity, wanted: Content['smime'], recipient: string): Promise<Entity>;
    /** Why nothing can be encrypted for this address, if that is so. */
    cannotEncryptFor(email: string): Promise<Reason | undefined>;
  };
  dkim?(message: Entity): Promise<string>;
}

/** Thrown for a recipient who must be skipped, with the reason. */
export class Unsendable extends Error {
  readonly reason: Reason;

  constructor(why: Reason) {
    super(wordingOf(why));
    this.reason = why;
  }
}

export type MessageBuilder = (addressee: Addressee, date?: Date) => Promise<Message>;

export interface BuildContext {
  tokens: Tokens;
  signers: Signers;
  /** This process's own mode. A copy of the live database must not mail anybody from a staging site. */
  settings: Mode & { webhooks?: { postmark?: object } };
}

function valuesOf(
  { email, values, topics }: Omit<Addressee, keyof DeliveryRef>,
  { publicUrl, language }: Content,
  tokens: Tokens,
): Map<string, string> {
  return new Map(Object.entries(values))
    .set('email', email)
    .set(
      'unsubscribe_url',
      unsubscribeUrl(tokens, publicUrl, { email, topics }) + (language ? `?lang=${language}` : ''),
    );
}

function modeFor(content: Mode, own: Mode): Mode {
  return own.mode === 'live' || (own.mode === 'bcc' && content.mode === 'reroute') ? content : own;
}

/** Does the work that a mailing's messages share, and returns the function that builds each of them. */
export async function createMessageBuilder(
  content: Content,
  openFile: (index: number) => AsyncIterable<Buffer>,
  { tokens, signers, settings }: BuildContext,
): Promise<MessageBuilder> {
  const charset = { charset: content.charset, encode: await encoderFor(content.charset) };
  const bodyFor = await prepareBody(content, charset, openFile);
  const subjectFor = createFiller(content.subject, String);
  const fromHeader = addressHeader('From', [content.from], charset);
  const domain = wireAddress(content.from.email).split('@')[1];
  const isShared = content.headers.some((line) => line.startsWith('To:'));
  const { mode, modeAddresses } = modeFor(content, settings);
  const rerouted = mode === 'reroute';
  const fixedHeaders = content.headers.filter((line) => !(rerouted && /^(To|Cc):/.test(line)));
  const asciiHeaders = fixedHeaders.map(withAsciiAddresses);
  const from = wireAddress(content.returnPath);
  const { site = { from: content.from.email, returnPath: from } } = content;
  const copies = mode === 'bcc' || rerouted ? modeAddresses.map(({ email }) => wireAddress(email)) : [];
  const isProtected = content.smime.sign || content.smime.encrypt;

  async function protect(body: Entity, recipient: string): Promise<Entity> {
    if (!signers.smime) throw new Error('This mailing needs S/MIME, and this worker has no option "smime".');
    return signers.smime.protect(body, content.smime, recipient);
  }

  return async (addressee, date = new Date()) => {
    const values = valuesOf(addressee, content, tokens);
    // Whoever reads a rerouted copy is not its recipient.
    if (rerouted) values.set('unsubscribe_url', `${content.publicUrl}/unsubscribe/preview`);
    const plainBody = bodyFor(values);
    const body = isProtected ? await protect(plainBody, addressee.email) : plainBody;
    const reference = referenceTo(tokens, addressee);
    // A message with To and Cc of its own is one message, whoever reads it.
    const messageId = isShared ? referenceTo(tokens, { ...addressee, position: 0 }) : reference;

    const to = [...new Set(rerouted ? copies : [wireAddress(addressee.email), ...copies])];
    // Only an envelope that is not ASCII makes a message go with SMTPUTF8.
    const isUtf8 = /\P{ASCII}/u.test(from + to.join());

    const headers = [dateHeader(date), fromHeader];
    if (rerouted)
      headers.push(
        addressHeader('To', modeAddresses),
        withAsciiAddresses(addressHeader('X-Intended-Recipient', [addressee])),
      );
    else if (!isShared) headers.push(addressHeader('To', [addressee], charset));
    headers.push(
      textHeader('Subject', `${rerouted ? `[For ${addressee.email}] ` : ''}${subjectFor(values).join('')}`, charset),
      `Message-ID: <${rerouted ? reference : messageId}@${domain}>`,
      ...(isUtf8 ? fixedHeaders : asciiHeaders),
    );
    if (content.unsubscribe) {
      headers.push(
        header('List-Unsubscribe', `<${values.get('unsubscribe_url')}>`),
        'List-Unsubscribe-Post: List-Unsubscribe=One-Click',
      );
    }
    // Postmark's events name no Message-ID of ours, but give this header back.
    if (settings.webhooks?.postmark) headers.push(`X-PM-Metadata-pagepost: ${reference}`);
    headers.push('MIME-Version: 1.0', ...body.headers);
    if (signers.dkim) headers.unshift(await signers.dkim({ headers, body: body.body }));

    return {
      from,
      author: content.from,
      site,
      to,
      rerouted,
      reference,
      pieces: entityPieces({ headers, body: body.body }),
    };
  };
}
