import { mkdir, open, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../base/error.js';
import { reason } from '../base/reasons.js';
import type { Message } from '../message/build.js';
import { MessageStream } from './message-stream.js';
import type { Outcome } from './transport.js';

/** Writes `MAILING-POSITION-ADDRESS.eml`. The file appears whole or not at all. */
export async function writeEml(folder: string, message: Message, mayFinish: () => boolean): Promise<Outcome> {
  const [, mailingId, position = ''] = message.reference.split('.');
  const address = message.to[0]?.replace(/[^\p{L}\p{N}@._+-]/gu, '_').slice(0, 60);
  const name = `${mailingId}-${position.padStart(4, '0')}-${address}.eml`;
  const partial = join(folder, `.${name}.part`);
  const outgoing = new MessageStream(message, mayFinish);
  try {
    await mkdir(folder, { recursive: true });
    const file = await open(partial, 'w');
    try {
      for await (const chunk of outgoing.stream) await file.writeFile(chunk);
      await file.datasync();
    } finally {
      await file.close();
    }
    await rename(partial, join(folder, name));
    return { kind: 'sent', reply: reason('written-to-file', { name }) };
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    return outgoing.aborted ?? { kind: 'fault', fault: 'connection', reply: messageOf(error) };
  }
}
