// A message is parsed and sanitised when it is first opened, and the result is stored beside its bytes.

import { clauseOf } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { currentLanguage, ENGLISH } from '../base/i18n.js';
import { reason, wordingOf } from '../base/reasons.js';
import type { MailboxContext } from './context.js';
import { headOf } from './head.js';
import { ownerOf, readMessageBlob, writeMessageBlob } from './message-blobs.js';
import type { Stored } from './messages.js';
import { asBuffer, onThread } from './reading/index.js';
import type { View } from './reading/view.js';
import { withRemoteImages } from './remote-images.js';

export interface Opened extends View {
  /** Sanitised, or `null` where the text is to be shown. */
  html(showRemoteImages: boolean): Promise<string | null>;
}

/** Raise it when the parser or the sanitiser changes, so that stored mail is read afresh. */
const VERSION = 1;

/** Each language has its own, since notes and the events of a calendar are in our words. */
function blobName(part: 'view' | 'html'): string {
  const language = currentLanguage();
  return language === ENGLISH ? `${part}-${VERSION}` : `${part}-${VERSION}.${language.tag.slice(0, 20)}`;
}

async function keep({ database }: MailboxContext, id: number, view: View, html: Buffer): Promise<void> {
  const [viewName, htmlName] = [blobName('view'), blobName('html')];
  await database.transaction(async (db) => {
    const message = await database
      .locking(db.selectFrom('messages').select('blob_owner').where('id', '=', id))
      .executeTakeFirst();
    // It may have been deleted meanwhile, or opened by someone else.
    if (!message) return;
    const owner = ownerOf({ id, ...message });
    await db
      .deleteFrom('blobs')
      .where('owner', '=', owner)
      .where('name', '!=', 'raw')
      .where((eb) =>
        eb.or([
          eb('name', 'in', [viewName, htmlName]),
          eb.and([eb('name', 'not like', `%-${VERSION}`), eb('name', 'not like', `%-${VERSION}.%`)]),
        ]),
      )
      .execute();
    await writeMessageBlob(db, owner, htmlName, html);
    await writeMessageBlob(db, owner, viewName, Buffer.from(JSON.stringify(view)));
  });
}

async function prepare(
  context: MailboxContext,
  { id, owner, isBroken }: Stored,
): Promise<{ view: View; html: Buffer }> {
  const raw = await readMessageBlob(context.database, owner, 'raw');
  try {
    const { view, html } = await onThread('prepareView', isBroken ? headOf(raw) : raw);
    // A database that can only be read is still good for showing mail.
    await keep(context, id, view, asBuffer(html)).catch((err) =>
      context.settings.logger.warn({ err }, `A message's view could not be stored: ${clauseOf(err)}.`),
    );
    return { view, html: asBuffer(html) };
  } catch (error) {
    const { view } = await onThread('prepareView', headOf(raw));
    view.described.notes = [wordingOf(reason('message-broken', { error: clauseOf(error) }))];
    return { view, html: Buffer.alloc(0) };
  }
}

export async function openMessage(context: MailboxContext, message: Stored): Promise<Opened> {
  const htmlName = blobName('html');
  const kept = await readMessageBlob(context.database, message.owner, blobName('view'));
  const fresh = kept.length ? undefined : await prepare(context, message);
  const view: View = fresh?.view ?? JSON.parse(kept.toString());
  return {
    ...view,
    async html(showRemoteImages) {
      if (!view.hasHtml) return null;
      const html = (fresh?.html ?? (await readMessageBlob(context.database, message.owner, htmlName))).toString();
      await yieldToEventLoop();
      return view.hasRemote ? withRemoteImages(html, showRemoteImages) : html;
    },
  };
}
