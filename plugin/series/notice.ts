import { messageOf } from '../base/error.js';
import { inLanguage, t } from '../base/i18n.js';
import { englishOf, type ReasonOrText, wordingOf } from '../base/reasons.js';
import { typedAddress } from '../base/text/address.js';
import type { SeriesRow } from '../database/tables.js';
import { queueMessage } from '../sending/queue-message.js';
import type { SeriesContext } from './context.js';
import { keyOf, type Running } from './run.js';
import { definitionOf } from './store.js';

/** Mails the owner why a run has sent nothing. The operator's address is the site's own. */
export async function tellOwner(
  context: SeriesContext,
  row: SeriesRow,
  running: Running,
  why: ReasonOrText,
): Promise<void> {
  const { settings, operator, translations } = context;
  const { owner } = definitionOf(row);
  const { subject } = row;
  settings.logger.warn({ series: row.id }, `The series "${subject}" has sent nothing. ${englishOf(why)}`);
  // An operator who asks for a run has the answer at once.
  const email = owner.userId === undefined ? !running.isManual && settings.from.email : owner.email;
  if (!email) return;
  const words = inLanguage(translations.forScreens([owner.language, settings.language]), () => ({
    subject: t('Not sent: {subject}', { subject }).slice(0, 1000).toWellFormed(),
    text: [
      t('Your series “{subject}” has sent nothing this time.', { subject }),
      wordingOf(why),
      t('You will not be told again until a run has gone well. The series is here:'),
      `${context.publicUrl()}/series/${row.id}\n`,
    ].join('\n\n'),
  }));
  const message = {
    ...words,
    to: typedAddress({ name: owner.userId === undefined ? '' : owner.name, email }),
    headers: { 'Auto-Submitted': 'auto-generated' },
    idempotencyKey: `${keyOf(row.id, running)}/notice`,
  };
  await queueMessage(context, message, operator).catch((err: unknown) =>
    settings.logger.warn({ err }, `The owner of the series "${subject}" could not be told: ${messageOf(err)}`),
  );
}
