import { audienceColumns } from '../audience/summary.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { newId } from '../base/id.js';
import { oneLine } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import { type Bytes, writeLargeBlob } from '../database/blobs.js';
import type { SeriesRow } from '../database/tables.js';
import { checkFileBytes, hashKey } from '../outbox/store/mailing-writer.js';
import { type Draft, review, withDraft } from '../sending/draft.js';
import { transportFor } from '../sending/envelope.js';
import type { SavedRequest } from '../sending/form/saved-request.js';
import type { StoredFile } from '../sending/own-files/stored.js';
import { checkNotEmpty } from '../sending/queue-page.js';
import type { PageRequest } from '../sending/requests.js';
import type { Owner, SeriesContext } from './context.js';
import { type Definition, type Exposure, type Repeating, splitBytes } from './definition.js';
import { recurrenceOf, type Timetable, timesAfter, timesOf, timetableOf } from './recurrence.js';
import { definitionOf, readSeriesRows, TIMES_SHOWN } from './store.js';

export interface NewSeries extends Repeating {
  owner: Owner;
  request: PageRequest;
  eachFiles: StoredFile[];
  saved?: SavedRequest;
  controls?: Definition['controls'];
  /** The series that it is an edit of. */
  replaces?: SeriesRow;
  onWarnings?(warnings: Warning[]): void;
}

const MOST_FOR_A_SENDER = 20;

/** The first few times of a request that repeats. */
export async function planOf(
  { database }: Pick<SeriesContext, 'database'>,
  request: Parameters<typeof recurrenceOf>[0],
  replaces?: SeriesRow,
): Promise<Timetable & { times: [number, ...number[]] }> {
  const now = await database.now();
  const recurrence = await timetableOf(recurrenceOf(request, now), now, replaces && definitionOf(replaces));
  const [first, ...others] = timesAfter(await timesOf(recurrence), now, TIMES_SHOWN);
  if (!first)
    throw new PagepostError(
      'bad-request',
      t('The series would never run: its rule has no time that is still to come.'),
    );
  return { ...recurrence, times: [first, ...others] };
}

export async function reviewRun(
  context: SeriesContext,
  draft: Draft,
): Promise<{ warnings: Warning[]; exposure: Exposure }> {
  const { warnings, outsiders } = await review(context, draft);
  return { warnings, exposure: { readers: draft.page.readers?.toSorted() ?? [], outsiders } };
}

/** Works out a run as a worker would, so that what would stop every run is refused now. */
async function tryOut(
  context: SeriesContext,
  { owner, request, replaces, onWarnings }: NewSeries,
): Promise<Pick<SeriesRow, 'subject' | 'audience' | 'audience_data'> & { exposure: Exposure }> {
  const sender = await context.senderFor(owner);
  const isOver =
    !replaces &&
    sender.trust !== 'admin' &&
    (await readSeriesRows(context.database, owner.id)).length >= MOST_FOR_A_SENDER;
  if (isOver)
    throw new PagepostError('limit', t('You can have {most} series. Delete one first.', { most: MOST_FOR_A_SENDER }));
  transportFor(context, request);
  return withDraft(context, request, sender, async (draft) => {
    // A filter may match nobody today, and somebody next week.
    if (!draft.recipientList.filteredOutCount) await checkNotEmpty(draft);
    const { warnings, exposure } = await reviewRun(context, draft);
    onWarnings?.(warnings);
    return {
      subject: oneLine(request.subject ?? '') || draft.page.title,
      ...audienceColumns(draft.audience),
      exposure,
    };
  });
}

/** Returns the size of each. */
async function storeBlobs(
  { database, settings }: SeriesContext,
  id: string,
  version: string,
  blobs: Map<string, Bytes>,
): Promise<Map<string, number>> {
  const sizes = new Map<string, number>();
  for (const [name, content] of blobs) {
    const check = (size: number): void =>
      void (name.startsWith('file-') && checkFileBytes(settings.limits, t('an attachment'), size, size));
    sizes.set(name, await writeLargeBlob(database, id, `${version}/${name}`, content, check));
  }
  return sizes;
}

async function removeBlobs({ database }: SeriesContext, id: string, version: string): Promise<void> {
  await database.transaction((db) =>
    db.deleteFrom('blobs').where('owner', '=', id).where('name', 'like', `${version}/%`).execute(),
  );
}

export async function findSeriesByKey(
  { database }: SeriesContext,
  owner: Owner,
  key: string | undefined,
): Promise<string | undefined> {
  const query = database.queries.selectFrom('series').select('id');
  return key ? (await query.where('idempotency_key', '=', hashKey(owner, key)).executeTakeFirst())?.id : undefined;
}

/** Stores a new series, or an edit of one, and returns its id. */
export async function saveSeries(context: SeriesContext, series: NewSeries): Promise<string> {
  const { database } = context;
  const { owner, request, eachFiles, saved, controls, replaces, onlyIfChanged, showChanges } = series;
  const earlier = replaces ? undefined : await findSeriesByKey(context, owner, request.idempotencyKey);
  if (earlier) return earlier;
  const { times, ...recurrence } = await planOf(context, { ...request, repeat: series.repeat }, replaces);
  const { exposure, ...words } = await tryOut(context, series);
  const [id, version] = [replaces?.id ?? newId(), newId()];
  const { plain, blobs } = splitBytes(request, eachFiles);
  try {
    const sizes = await storeBlobs(context, id, version, blobs);
    const definition: Definition = {
      ...{ ...recurrence, onlyIfChanged, showChanges, owner, version, saved, controls, exposure, request: plain },
      eachFiles: eachFiles.map(({ name, size }) => ({ name, size })),
      attachmentSizes: plain.attachments.map((_, index) => sizes.get(`file-${index}`) ?? 0),
    };
    const own = { ...words, owner_id: owner.id, data: JSON.stringify(definition), waiting: '', retry_at: 0, told: '' };
    const isStored = await database.transaction(async (db, now) => {
      if (!replaces) {
        const key = request.idempotencyKey ? hashKey(owner, request.idempotencyKey) : null;
        const fresh = {
          id,
          idempotency_key: key,
          state: 'active',
          next_at: times[0],
          created_at: now,
          paused_by_admin: 0,
        } as const;
        const runs = { runs: 0, lease_until: 0, claim: null, running: null, sent_run: null, mailing_id: null };
        return database.insertIfNew(db.insertInto('series').values({ ...own, ...fresh, ...runs }));
      }
      const timing = replaces.state === 'paused' ? {} : ({ state: 'active', next_at: times[0] } as const);
      // What another page said is nothing to compare with.
      const history = definitionOf(replaces).request.page === request.page ? {} : { sent_run: null };
      if ('sent_run' in history)
        await db.deleteFrom('blobs').where('owner', '=', id).where('name', 'like', 'outline-%').execute();
      const query = db
        .updateTable('series')
        .set({ ...own, ...timing, ...history })
        .where('id', '=', id);
      return (await query.executeTakeFirstOrThrow()).numUpdatedRows > 0;
    });
    if (!isStored || replaces)
      await removeBlobs(context, id, replaces && isStored ? definitionOf(replaces).version : version);
    context.wake();
    return isStored ? id : ((await findSeriesByKey(context, owner, request.idempotencyKey)) ?? id);
  } catch (error) {
    await removeBlobs(context, id, version).catch(() => {});
    throw error;
  }
}
