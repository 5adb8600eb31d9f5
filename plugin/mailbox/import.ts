import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { PagepostError, unreadable } from '../base/error.js';
import { lengthOf } from '../message/bytes.js';
import type { MailboxContext } from './context.js';
import { splitMessages } from './mbox.js';
import { type RawMessage, type Received, receive } from './receive.js';

/** Files that get picked by mistake, by their first bytes. */
const NOT_MAIL: [hex: string, what: string][] = [
  ['d0cf11e0', 'an Outlook .msg file. Save the message as .eml.'],
  ['2142444e', 'an Outlook .pst file. Convert it to mbox, with readpst for example.'],
  ['504b0304', 'a zip archive or an Office document, not an .eml or mbox file.'],
  ['1f8b', 'compressed with gzip. Unpack it first.'],
  ['25504446', 'a PDF, not an .eml or mbox file.'],
  ['89504e47', 'an image, not an .eml or mbox file.'],
  ['ffd8ff', 'an image, not an .eml or mbox file.'],
];

const BATCH = { messages: 64, bytes: 1024 * 1024 };

/** A file's bytes. One that an editor has saved as UTF-16, or with old Mac line ends, is turned back. */
async function* bytesOf(path: string): AsyncGenerator<Buffer> {
  let convert: ((chunk: Buffer) => Buffer) | undefined;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      convert ??= converterFor(chunk, path);
      yield convert(chunk);
    }
  } catch (error) {
    throw unreadable(path, error);
  }
}

function converterFor(start: Buffer, path: string): (chunk: Buffer) => Buffer {
  const mark = start.toString('hex', 0, 4);
  const [, other] = NOT_MAIL.find(([signature]) => mark.startsWith(signature)) ?? [];
  if (other) throw new PagepostError('bad-file', `${path} is ${other}`);
  if (/^(fffe|feff|..00..00|00..00..)/.test(mark)) {
    const decoder = iconv.getDecoder('utf-16');
    return (chunk) => Buffer.from(decoder.write(chunk));
  }
  return start.includes(10) ? (chunk) => chunk : (chunk) => Buffer.from(chunk.map((byte) => (byte === 13 ? 10 : byte)));
}

/** Small messages share a commit. */
async function* inBatches(rawMessages: AsyncIterable<RawMessage>): AsyncGenerator<RawMessage[]> {
  const batch: RawMessage[] = [];
  for await (const rawMessage of rawMessages) {
    batch.push(rawMessage);
    if (batch.length === BATCH.messages || lengthOf(batch.map(({ raw }) => raw)) > BATCH.bytes) yield batch.splice(0);
  }
  if (batch.length) yield batch;
}

/** Stores the messages in an `.eml` or mbox file. One that is in the mailbox already is not stored again. */
export async function* importFile(context: MailboxContext, path: string): AsyncGenerator<Received> {
  let isEmpty = true;
  const rawMessages = splitMessages(bytesOf(path), context.settings.mailbox.messageBytes, /\.eml$/i.test(path));
  for await (const batch of inBatches(rawMessages)) {
    isEmpty = false;
    yield* await receive(context, batch);
  }
  if (isEmpty) throw new PagepostError('bad-file', `${path} is empty.`);
}
