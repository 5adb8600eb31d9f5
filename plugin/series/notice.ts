import { messageOf } from '../base/error.js';
import { t } from '../base/i18n.js';
import { typedAddress } from '../base/text/address.js';
import type { SeriesRow } from '../database/tables.js';
import { queueMessage } from '../sending/queue-message.js';
import type { SeriesContext } from './context.js';
import { keyOf, type Running } from './run.js';
import { definitionOf } from './store.js';

/** Mails the owner why a run has sent nothing. The operator's address is the site's own. */
export async function tellOwner(context: SeriesContext, row: SeriesRow, running: Running, why: string): Promise<void> {
  const { settings, operator } = context;
  const { owner } = definitionOf(row);
  const { subject } = row;
  settings.logger.warn({ series: row.id }, `The series "${subject}" has sent nothing. ${why}`);
  // An operator who asks for a run has the answer at once.
  const email = owner.userId === undefined ? !running.isManual && settings.from.email : owner.email;
  if (!email) return;
  const text = [
    t('Your series “{subject}” has sent nothing this time.', { subject }),
    why,
    t('You will not be told again until a run has gone well. The series is here:'),
    `${context.publicUrl()}/series/${row.id}`,
  ];
  const message = {
    to: typedAddress({ name: owner.userId === undefined ? '' : owner.name, email }),
    subject: t('Not sent: {subject}', { subject }).slice(0, 1000).toWellFormed(),
    text: `${text.join('\n\n')}\n`,
    headers: { 'Auto-Submitted': 'auto-generated' },
    idempotencyKey: `${keyOf(row.id, running)}/notice`,
  };
  await queueMessage(context, message, operator).catch((err: unknown) =>
    settings.logger.warn({ err }, `The owner of the series "${subject}" could not be told: ${messageOf(err)}`),
  );
}
