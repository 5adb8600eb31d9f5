import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { PagepostError, unreadable } from '../error.js';
import type { OutboxContext } from '../outbox/context.js';
import { splitMessages } from './mbox.js';
import { type Received, receive } from './receive.js';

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
  if (mark === 'd0cf11e0')
    throw new PagepostError('bad-file', `${path} is an Outlook .msg file. Save the message as .eml.`);
  if (/^(fffe|feff|..00..00|00..00..)/.test(mark)) {
    const decoder = iconv.getDecoder('utf-16');
    return (chunk) => Buffer.from(decoder.write(chunk));
  }
  return start.includes(10) ? (chunk) => chunk : (chunk) => Buffer.from(chunk.map((byte) => (byte === 13 ? 10 : byte)));
}

/** Stores the messages in an `.eml` or mbox file. One that is in the mailbox already is not stored again. */
export async function* importFile(context: OutboxContext, path: string): AsyncGenerator<Received> {
  let isEmpty = true;
  for await (const arrival of splitMessages(
    bytesOf(path),
    context.settings.mailbox.messageBytes,
    /\.eml$/i.test(path),
  )) {
    isEmpty = false;
    yield await receive(context, arrival);
  }
  if (isEmpty) throw new PagepostError('bad-file', `${path} is empty.`);
}
