import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Mailing } from '../outbox/mailing.js';
import { readDeliveries } from '../outbox/store/deliveries.js';
import { noSuchMailing, readMailing } from '../outbox/store/mailings.js';
import type { Sender, SendingContext } from './context.js';
import { isInSharedAudience } from './form/audiences.js';

/** A mailing whose recipients the sender may leave out: their own, any for an admin, or one that an admin has shared. */
export async function earlierMailing({ database }: SendingContext, sender: Sender, id: string): Promise<Mailing> {
  const mailing = await readMailing(database, id);
  const mayUse =
    sender.trust === 'admin' || mailing.sender.id === sender.id || (await isInSharedAudience(database, sender, id));
  if (!mayUse) throw noSuchMailing(id);
  return mailing;
}

/** Those who got a mailing, may have got it, or are still to get it. */
export async function* reachedBy(context: SendingContext, sender: Sender, id: string): AsyncGenerator<string> {
  const mailing = await earlierMailing(context, sender, id);
  if (mailing.forgotten) {
    const message = t('The recipients of “{subject}” are no longer kept, so they cannot be left out.', {
      subject: mailing.subject,
    });
    throw new PagepostError('not-found', message);
  }
  for await (const { email, state } of readDeliveries(context.database, mailing))
    if (state !== 'failed' && state !== 'skipped') yield email;
}
