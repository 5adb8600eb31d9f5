// Whose a series is, and what they may do with it.
import { PagepostError } from '../base/error.js';
import { currentLanguage, t } from '../base/i18n.js';
import type { SeriesRow } from '../database/tables.js';
import { refuseUnfinishedRows } from '../sending/form/filter-rows.js';
import { type Form, toRequest } from '../sending/form/form.js';
import { eachFilesOf } from '../sending/form/uploaded-files.js';
import type { Owner } from '../series/context.js';
import { controlsOf, repeatingOf, withoutRepeating } from '../series/form.js';
import { findSeriesByKey, saveSeries } from '../series/save.js';
import { noSuchSeries, readSeriesRow, type Series, toSeries } from '../series/store.js';
import { type Actor, requireAccess, whyNoSeries } from './access.js';
import { extrasFor } from './open-draft.js';
import type { Services } from './services.js';

export function ownerOf({ id, name, email, language, reader }: Actor): Owner {
  const { tag } = currentLanguage();
  return {
    id,
    name,
    email,
    language: tag === 'en' ? language : tag,
    userId: reader.operator ? undefined : reader.user?.id,
  };
}

/** Somebody else's series does not exist, except for an admin. */
export async function ownSeries(services: Services, actor: Actor, id: string): Promise<SeriesRow> {
  requireAccess(services, actor, 'reports');
  const row = await readSeriesRow(services.database, id);
  if (!actor.isAdmin && row.owner_id !== actor.id) throw noSuchSeries(id);
  return row;
}

export function refuseIfHeldByAdmin({ paused_by_admin }: SeriesRow, { isAdmin }: Actor): void {
  if (paused_by_admin && !isAdmin)
    throw new PagepostError('forbidden', t('An admin has paused this series, and only an admin can let it go on.'));
}

/** Stores the series that a form describes, as the actor's own. */
export async function saveForm(
  services: Services,
  actor: Actor,
  form: Form,
  idempotencyKey: string | undefined,
): Promise<Series> {
  const { database, uploads } = services;
  const refusal = whyNoSeries(services, actor);
  if (refusal) throw new PagepostError('forbidden', refusal);
  const repeating = repeatingOf(form);
  if (!repeating) throw new PagepostError('bad-request', t('A series needs "repeat", such as FREQ=WEEKLY;BYDAY=MO.'));
  refuseUnfinishedRows(form);
  const owner = ownerOf(actor);
  const replaces = form.series ? await ownSeries(services, actor, form.series) : undefined;

  const save = async (): Promise<string> => {
    const extras = await extrasFor(services, actor, form);
    const request = { ...(await toRequest(form, extras, actor, services)), idempotencyKey };
    const [saved, eachFiles] = [{ form: withoutRepeating(form), extras }, await eachFilesOf(uploads, actor, form)];
    return saveSeries(services, {
      ...repeating,
      owner,
      request,
      saved,
      eachFiles,
      replaces,
      controls: controlsOf(form),
    });
  };
  // A form's uploads may have expired since its first submission, so the key is looked up before they are read.
  const earlier = replaces ? undefined : await findSeriesByKey(services, owner, idempotencyKey);
  return toSeries(database, await readSeriesRow(database, earlier ?? (await save())));
}
