// A provider's events take the same path as a bounce by mail.
import { createHash } from 'node:crypto';
import { PagepostError } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { splitAddress } from '../../base/text/address.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import { EVERYTHING } from '../../base/topics.js';
import type { Database } from '../../database/database.js';
import { statusOf } from '../../transport/replies.js';
import { namesAnotherCause } from '../bounces/hardness.js';
import type { MailboxContext } from '../context.js';
import { type Evidence, matchResponses, type Response } from '../match.js';
import { BY_WEBHOOK, recordResponse } from '../responses.js';
import { mailgun } from './mailgun.js';
import type { WebhookOptions } from './options.js';
import { postmark } from './postmark.js';
import { OLDEST_MS, type Provider, type ProviderEvent, type WebhookRequest } from './provider.js';
import { sendgrid } from './sendgrid.js';
import { ses } from './ses.js';

const PROVIDERS: { [Name in keyof WebhookOptions]-?: Provider<Name> } = { ses, mailgun, sendgrid, postmark };
const BATCH = 100;

export interface WebhookResult {
  /** How many events were tied to a delivery, how many to none, and how many had come before. */
  matched: number;
  unmatched: number;
  repeated: number;
}

function responsesTo(context: MailboxContext, event: ProviderEvent): Promise<Response[]> {
  const { kind, references, queueId, isPermanent = false } = event;
  const reason = shorten(oneLine(event.reason ?? '').replace(/^smtp; ?/i, ''), 500);
  const status = event.status || (statusOf(reason) ?? '');
  // Providers also call a refusal by policy permanent, though the address exists.
  const hard = kind === 'bounce' && isPermanent && !namesAnotherCause(status, reason);
  const { email } = splitAddress(event.email);
  const recognised: Evidence['recognised'] = {
    kind: kind === 'bounce' || kind === 'delay' ? 'bounce' : 'complaint',
    reports: [{ email, status, hard, delayed: kind === 'delay', reason }],
    feedbackType: reason,
  };
  const clues = { references, queueIds: queueId ? [queueId] : [], isReceipt: false };
  return matchResponses({ recognised, clues, from: '' }, context);
}

/** Resolves once all that follows from the request is stored. */
export async function receiveWebhook(
  context: MailboxContext & { settings: { webhooks: WebhookOptions } },
  name: string,
  read: () => Promise<WebhookRequest>,
): Promise<WebhookResult> {
  const { database, settings, suppressions } = context;
  const options = Object.hasOwn(PROVIDERS, name) && settings.webhooks[name as keyof WebhookOptions];
  if (!options)
    throw new PagepostError('not-found', 'There is no such webhook, or it is not set up (option "webhooks").');
  const events = await (PROVIDERS[name as keyof WebhookOptions] as Provider<never>)(await read(), options as never);

  const result = { matched: 0, unmatched: 0, repeated: 0 };
  for (let from = 0; from < events.length; from += BATCH) {
    const batch: [ProviderEvent, Response[]][] = [];
    for (const event of events.slice(from, from + BATCH)) {
      batch.push([event, await responsesTo(context, event)]);
      await yieldToEventLoop();
    }
    const outcomes = await database.transaction(async (db, now) => {
      const stored: (keyof WebhookResult)[] = [];
      for (const [{ id, kind }, responses] of batch) {
        const digest = createHash('sha256').update(`${name}/${id}`).digest('hex');
        const isNew = await database.insertIfNew(db.insertInto('webhook_events').values({ digest, at: now }));
        if (kind === 'other') continue;
        for (const response of isNew ? responses : []) {
          if (kind === 'unsubscribe')
            await suppressions.store(db, now, {
              email: response.address,
              topics: [EVERYTHING],
              reason: 'unsubscribed',
              note: '',
            });
          else await recordResponse(db, { ...response, message_id: BY_WEBHOOK[kind], at: now }, context);
        }
        stored.push(!isNew ? 'repeated' : responses.length ? 'matched' : 'unmatched');
      }
      return stored;
    });
    for (const outcome of outcomes) result[outcome]++;
  }
  return result;
}

export async function sweepWebhookEvents(database: Database): Promise<void> {
  await database.transaction((db, now) =>
    db
      .deleteFrom('webhook_events')
      .where('at', '<', now - 4 * OLDEST_MS)
      .execute(),
  );
}
