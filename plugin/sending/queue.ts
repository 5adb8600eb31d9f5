import { reason } from '../base/reasons.js';
import type { Mailing } from '../outbox/mailing.js';
import { enqueue } from '../outbox/queue.js';
import type { NewDelivery, NewMailing } from '../outbox/store/mailing-writer.js';
import { checkQuota } from './caps.js';
import type { Sender, SendingContext } from './context.js';
import { transportFor } from './envelope.js';
import type { MailOptions } from './requests.js';
import { scheduledTime } from './schedule.js';

type Contents = Omit<NewMailing, 'sender' | 'idempotencyKey' | 'transport' | 'when' | 'admit'> & {
  afterSeconds?: number;
  /** The time that it should have gone at, for one that is too late to go unasked. */
  overdueSince?: Date;
};

/** Skipped from the start, so that a live worker on the same database cannot send them either. */
async function* blocked(batches: NewMailing['deliveries']): AsyncGenerator<NewDelivery[]> {
  for await (const batch of batches)
    yield batch.map((delivery) => ({ ...delivery, skipped: delivery.skipped ?? reason('blocked') }));
}

/** The one way into the outbox, for pages, tests and plain messages alike. */
export async function queueMailing(
  context: SendingContext,
  request: MailOptions,
  sender: Sender,
  contents: Contents,
): Promise<Mailing> {
  const { afterSeconds = 0, overdueSince, deliveries, ...rest } = contents;
  const at = overdueSince ?? scheduledTime(request);
  const mailing = await enqueue(context, {
    ...rest,
    sender,
    idempotencyKey: request.idempotencyKey,
    transport: transportFor(context, request),
    when: at ? { at, isOverdue: overdueSince !== undefined } : { afterSeconds },
    deliveries: context.settings.mode === 'block' ? blocked(deliveries) : deliveries,
    admit: () => checkQuota(context, sender),
  });
  context.wake();
  return mailing;
}
