// What became of a message that an admin wrote. It is read from the outbox each time, so that it is never stale.
import { t } from '../../base/i18n.js';
import { storedCode } from '../../base/reasons.js';
import type { Database } from '../../database/database.js';
import type { MailingRow } from '../../database/tables.js';
import { stateOf, toMailing } from '../../outbox/mailing.js';

export type SentState =
  'queued' | 'paused' | 'sent' | 'partial' | 'bounced' | 'failed' | 'unknown' | 'cancelled' | 'diverted';

export interface SentOutcome {
  mailingId: string;
  /** The name of the admin who wrote it. */
  by: string;
  /** Its recipients, in words. */
  to: string;
  state: SentState;
  /** The state, as a sentence. */
  detail: string;
}

const DIVERTED = ['rerouted', 'written-to-file', 'kept-in-memory'];

function detailOf(state: SentState): string {
  return {
    queued: t('It is waiting to be sent.'),
    paused: t('It is paused, and has not been sent to everyone.'),
    sent: t('The mail server accepted it.'),
    partial: t('It did not reach some of its recipients.'),
    bounced: t('The mail server accepted it, but it came back undelivered.'),
    failed: t('It could not be sent.'),
    unknown: t('It is not known whether the mail server accepted it.'),
    cancelled: t('It was cancelled before it was sent.'),
    diverted: t('It did not go to its recipients, because this site is set to block, reroute or keep its mail.'),
  }[state];
}

function sentStateOf(row: MailingRow, bounces: number, isDiverted: boolean): SentState {
  const state = stateOf(row);
  if (isDiverted || row.mode === 'reroute' || row.mode === 'block') return 'diverted';
  if (state === 'paused' || state === 'held') return 'paused';
  if (state !== 'done' && state !== 'cancelled') return 'queued';
  if (row.unknown || row.sending) return 'unknown';
  if (!row.sent) return state === 'cancelled' ? state : 'failed';
  if (bounces >= row.sent) return 'bounced';
  return bounces || row.failed || row.skipped || row.queued ? 'partial' : 'sent';
}

/** By mailing id. */
export async function readOutcomes({ queries }: Database, ids: string[]): Promise<Map<string, SentOutcome>> {
  if (!ids.length) return new Map();
  const mailings = await queries.selectFrom('mailings').selectAll().where('id', 'in', ids).execute();
  const bounces = await queries
    .selectFrom('responses')
    .select(({ fn }) => ['mailing_id', fn.count('position').distinct().as('count')])
    .where('mailing_id', 'in', ids)
    .where('kind', '=', 'bounce')
    .groupBy('mailing_id')
    .execute();
  const reasons = await queries
    .selectFrom('deliveries')
    .select(['mailing_id', 'reason_data'])
    .where('mailing_id', 'in', ids)
    .where('state', '=', 'sent')
    .where('reason_data', 'is not', null)
    .execute();
  const bounced = new Map(bounces.map(({ mailing_id, count }) => [mailing_id, Number(count)]));
  const diverted = new Set(
    reasons.filter((row) => DIVERTED.includes(storedCode(row.reason_data) ?? '')).map((row) => row.mailing_id),
  );
  return new Map(
    mailings.map((row) => {
      const state = sentStateOf(row, bounced.get(row.id) ?? 0, diverted.has(row.id));
      const { sender, audience } = toMailing(row);
      return [row.id, { mailingId: row.id, by: sender.name, to: audience, state, detail: detailOf(state) }];
    }),
  );
}
