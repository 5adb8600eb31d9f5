import { type MessageAnswer, readAnswers, readNeighbours } from '../../mailbox/answers/store.js';
import { readMessageBlob } from '../../mailbox/message-blobs.js';
import { findMessage, type MessageSummary, readSummaries } from '../../mailbox/messages.js';
import { type Opened, openMessage } from '../../mailbox/open.js';
import type { Described } from '../../mailbox/reading/describe.js';
import { asBuffer, onThread } from '../../mailbox/reading/index.js';
import { answeredMailing } from '../../mailbox/responses.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

/** The mail that belongs with a message. */
export interface Conversation {
  /** The admins' replies to it and forwards of it, oldest first. */
  answers: MessageAnswer[];
  /** For a message that an admin wrote, the one that it answers. */
  answerTo: MessageSummary | null;
  /** For a message that an admin wrote, the replies and bounces that came back, newest first. */
  responses: MessageSummary[];
}

/** A stored message, read. */
export interface MessageView extends Omit<Opened, 'described'> {
  message: MessageSummary & Described & Conversation;
  /** The mailing that it answers. */
  mailing: { id: string; subject: string } | undefined;
}

async function conversationOf({ database }: Services, { id, sent }: MessageSummary): Promise<Conversation> {
  const answers = (await readAnswers(database, [id])).get(id) ?? [];
  if (!sent) return { answers, answerTo: null, responses: [] };
  const { original, responses } = await readNeighbours(database, sent.mailingId);
  const [answerTo = null] = original ? await readSummaries(database, [original]) : [];
  return { answers, answerTo, responses: await readSummaries(database, responses) };
}

export async function getMessage(services: Services, actor: Actor, id: string | number): Promise<MessageView> {
  requireAccess(services, actor, 'admin');
  const { summary, ...stored } = await findMessage(services.database, id);
  const { described, ...opened } = await openMessage(services, stored);
  // Where only the headers were kept or read, the problem says why, and the message is not empty.
  if (summary.problem) described.notes = [];
  return {
    ...opened,
    message: { ...summary, ...described, ...(await conversationOf(services, summary)) },
    mailing: await answeredMailing(services.database, summary.id),
  };
}

/** A message's bytes as they arrived and, on request, its whole text and the bytes of attachments by their index. */
export async function getMessageContents(
  services: Services,
  actor: Actor,
  id: string | number,
  wanted: { files: 'all' | number[]; text: boolean },
): Promise<{ raw: Buffer; text: string; files: Buffer[] }> {
  requireAccess(services, actor, 'admin');
  const stored = await findMessage(services.database, id);
  const raw = await readMessageBlob(services.database, stored.owner, 'raw');
  const view = wanted.text ? await openMessage(services, stored) : undefined;
  const text = view?.described.text ?? '';
  if (!wanted.files.length && !view?.isTextCut) return { raw, text, files: [] };
  const contents = await onThread('extractContents', raw, { files: wanted.files, text: Boolean(view?.isTextCut) });
  return { raw, text: contents.text || text, files: contents.files.map(asBuffer) };
}
