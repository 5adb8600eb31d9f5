// Ties an incoming message, or a provider's event, to the deliveries that it answers.
import { storedCode } from '../base/reasons.js';

import { addressKey } from '../base/text/address.js';
import type { Tokens } from '../base/tokens.js';
import type { Database } from '../database/database.js';
import type { DeliveryRow, ResponseRow } from '../database/tables.js';
import { type DeliveryRef, findReferences } from '../message/reference.js';
import type { Bounce } from './bounces/index.js';
import type { Examined } from './reading/examine.js';

export type Response = Omit<ResponseRow, 'message_id' | 'at'>;
type Sent = Pick<DeliveryRow, 'mailing_id' | 'position' | 'email'> & { mode: string };

/** Deliveries that really went to their own address. Position 0 stands for every recipient of a plain message. */
async function sentDeliveries({ queries }: Database, which: DeliveryRef | { queueIds: string[] }): Promise<Sent[]> {
  let query = queries
    .selectFrom('deliveries')
    .innerJoin('mailings', 'mailings.id', 'deliveries.mailing_id')
    .select(['mailing_id', 'position', 'email', 'mode', 'state', 'deliveries.reason_data']);
  if ('queueIds' in which) query = query.where('queue_id', 'in', ['', ...which.queueIds]);
  else
    query = query
      .where('mailing_id', '=', which.mailingId)
      .where('position', which.position ? '=' : '>', which.position);
  const rows = await query.limit(1000).execute();
  return rows.filter(
    ({ state, reason_data, mode }) =>
      /^(sending|sent|unknown)$/.test(state) && mode !== 'reroute' && storedCode(reason_data) !== 'rerouted',
  );
}

/** Each address that a report is about, with the first report on it. */
function byAddress(reports: Bounce[]): Map<string, Bounce> {
  return new Map(
    reports
      .toReversed()
      .flatMap((report) =>
        [report.email, report.original ?? report.email].map((email) => [addressKey(email), report] as const),
      ),
  );
}

function response({ mailing_id, position, email }: Sent, kind: Response['kind'], hard = false, reason = ''): Response {
  return { mailing_id, position, address: addressKey(email), kind, hard: Number(hard), reason };
}

/** What a message, or a provider's event, says about itself. */
export interface Evidence {
  recognised: Pick<Examined['recognised'], 'kind' | 'reports' | 'feedbackType'>;
  clues: Pick<Examined['clues'], 'references' | 'queueIds' | 'isReceipt'>;
  from: string;
}

export async function matchResponses(
  { recognised, clues, from }: Evidence,
  { database, tokens }: { database: Database; tokens: Tokens },
): Promise<Response[]> {
  const { kind, reports, feedbackType } = recognised;
  const isReport = kind === 'bounce' || kind === 'complaint';
  const [reference] = clues.references.flatMap((text) => findReferences(tokens, text));
  const { queueIds } = clues;
  if (!reference && !queueIds.length) return [];
  const deliveries = await sentDeliveries(database, reference ?? { queueIds });
  // A signed reference to one delivery is proof enough. A queue id can be guessed, so the address must agree too.
  const isCertain = reference !== undefined && deliveries.length === 1;
  const reported = byAddress(reports);

  return deliveries.flatMap((delivery) => {
    if (!isReport) {
      if (clues.isReceipt || !(isCertain || addressKey(from) === addressKey(delivery.email))) return [];
      return response(delivery, kind === 'autoreply' ? kind : 'reply');
    }
    const own = reported.get(addressKey(delivery.email));
    if (!own && !(isCertain && delivery.mode === 'live')) return [];
    if (kind === 'complaint') return response(delivery, kind, false, feedbackType);
    // A report on another address means that the mail was forwarded, perhaps to several, so ours may well work.
    const report = own ?? reports[0];
    return report ? response(delivery, report.delayed ? 'delay' : 'bounce', own?.hard, report.reason) : [];
  });
}
