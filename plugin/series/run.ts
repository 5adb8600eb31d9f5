// One run of a series: the page and the audience are read afresh, and become an ordinary mailing.
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { type Reason, reason } from '../base/reasons.js';
import type { SeriesRow } from '../database/tables.js';
import type { Mailing } from '../outbox/mailing.js';
import { type Draft, makeDraft } from '../sending/draft.js';
import { checkNotEmpty, queueDraft } from '../sending/queue-page.js';
import type { SeriesContext } from './context.js';
import { type Definition, type Exposure, requestOf } from './definition.js';
import { lastVersion, mayShowRemoved, noteVersion, outlineBlob } from './earlier-version.js';
import { reviewRun } from './save.js';
import { definitionOf } from './store.js';
import { dropUnchanged } from './unchanged.js';

/** A run that has been claimed. Its `number` is never used twice, and names its mailing. */
export interface Running {
  number: number;
  /** The time that it is for. */
  slot: number;
  /** Whether somebody asked for it, outside the rule. */
  isManual: boolean;
  /** The `Owner.id` under which its mailing's key is stored. */
  ownerId: string;
}

export const keyOf = (seriesId: string, { number }: Running): string => `series/${seriesId}/${number}`;

function isWider(now: Exposure, accepted: Exposure): boolean {
  return now.outsiders > accepted.outsiders || (now.outsiders > 0 && now.readers.join() !== accepted.readers.join());
}

async function refuseNewExposure(
  context: SeriesContext,
  draft: Draft,
  { exposure: accepted }: Definition,
): Promise<void> {
  if (!draft.page.readers) return;
  const { warnings, exposure } = await reviewRun(context, draft);
  if (!isWider(exposure, accepted)) return;
  const warning = warnings.find(({ code }) => code === 'page-restricted')?.message ?? '';
  throw new PagepostError(
    'forbidden',
    t('{warning} To mail it to them anyway, edit the series and save it again.', { warning }),
  );
}

/** What the run notes for the next one is stored before its mailing, so that it is whole whenever the mailing exists. */
async function clearNotes({ database }: SeriesContext, id: string, number: number): Promise<void> {
  await database.transaction(async (db) => {
    await db
      .deleteFrom('blobs')
      .where((where) => where.and({ owner: id, name: outlineBlob(number) }))
      .execute();
    await db
      .deleteFrom('series_copies')
      .where((where) => where.and({ series_id: id, run: number }))
      .execute();
  });
}

/** Queues the run's mailing, or says why there is nothing to send. It throws if the run cannot go. */
export async function performRun(
  context: SeriesContext,
  row: SeriesRow,
  running: Running,
  isOverdue: boolean,
): Promise<Mailing | Reason> {
  const { database } = context;
  const definition = definitionOf(row);
  const { owner, saved, onlyIfChanged, showChanges } = definition;
  const sender = await context.senderFor(owner);
  if (Object.keys(saved?.extras ?? {}).length && sender.trust !== 'admin')
    throw new PagepostError(
      'forbidden',
      t('The series has settings that only an admin may use, and its owner is no longer one.'),
    );
  const request = { ...(await requestOf(context, row.id, definition)), idempotencyKey: keyOf(row.id, running) };
  const earlier = showChanges ? await lastVersion(database, row) : undefined;
  const draft = await makeDraft(context, request, sender, {
    id: row.id,
    changesFor(page) {
      const showsRemoved = showChanges === true && earlier !== undefined && mayShowRemoved(earlier, page, request);
      return onlyIfChanged || showChanges ? { since: earlier?.outline, showsRemoved } : undefined;
    },
  });
  const { recipientList } = draft;
  try {
    await checkNotEmpty(draft);
    await refuseNewExposure(context, draft, definition);
    await clearNotes(context, row.id, running.number);
    if (onlyIfChanged) await dropUnchanged(database, row, running.number, draft);
    if (recipientList.recipientCount <= recipientList.copyCount) return reason('series-unchanged');
    if (showChanges) await noteVersion(database, row.id, running.number, draft);
    return await queueDraft(context, draft, { saved, overdueSince: isOverdue ? new Date(running.slot) : undefined });
  } finally {
    recipientList.close();
  }
}
