// Between the form's controls for repeating and a rule, in both directions.
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { SeriesRow } from '../database/tables.js';
import type { Sender } from '../sending/context.js';
import { type Form, parseForm } from '../sending/form/form.js';
import { splitRequest } from '../sending/form/saved-request.js';
import type { SeriesContext } from './context.js';
import { type Repeating, readsServerFiles, requestOf, storedFile } from './definition.js';
import { definitionOf } from './store.js';

function ruleOf({
  repeat,
  repeatEvery,
  repeatInterval,
  repeatDays,
  repeatNth,
  repeatWeekday,
  repeatUntil,
}: Form): string {
  if (!repeatEvery || repeatEvery === 'rule') return repeat.trim();
  if (!/^([1-9]\d?)?$/.test(repeatInterval.trim()))
    throw new PagepostError('bad-request', t('Give the interval as a number from 1 to 99.'));
  if (!/^(\d{4}-\d\d-\d\d)?$/.test(repeatUntil))
    throw new PagepostError('bad-request', t('Write the last day as 2027-03-01.'));
  const parts = {
    FREQ: { day: 'DAILY', week: 'WEEKLY', date: 'MONTHLY', weekday: 'MONTHLY' }[repeatEvery],
    INTERVAL: Number(repeatInterval) > 1 ? repeatInterval.trim() : '',
    BYDAY: { day: '', week: repeatDays.join(), date: '', weekday: repeatNth + repeatWeekday }[repeatEvery],
    UNTIL: repeatUntil.replaceAll('-', ''),
  };
  return Object.entries(parts)
    .flatMap(([name, value]) => (value ? `${name}=${value}` : []))
    .join(';');
}

/** What a form says about repeating, if it is for a series. */
export function repeatingOf(form: Form): Repeating | undefined {
  const repeat = ruleOf(form);
  if (!repeat && form.series)
    throw new PagepostError('bad-request', t('Choose how often the series repeats. To end it, delete it.'));
  const showChanges = form.showChanges === 'added' ? 'added' : !/^(|0|false|off|no)$/.test(form.showChanges);
  return repeat ? { repeat, onlyIfChanged: form.onlyIfChanged, showChanges } : undefined;
}

/** The form of one of a series' mailings, which does not repeat. */
export function withoutRepeating(form: Form): Form {
  const { repeat: _rule, repeatEvery: _every, series: _id, sendAt: _start, ...once } = form;
  return parseForm({ ...once, onlyIfChanged: false, showChanges: '' });
}

/** The form that edits a series, with its files uploaded afresh. */
export async function formOfSeries(context: SeriesContext, sender: Sender, row: SeriesRow): Promise<Form> {
  const { database, uploads } = context;
  const definition = definitionOf(row);
  const { saved, version, repeat, start, timeZone, onlyIfChanged, showChanges } = definition;
  if (readsServerFiles(definition))
    throw new PagepostError(
      'bad-request',
      t('This series reads files on the server, so only the library or the command line can change it.'),
    );
  const request = await requestOf(context, row.id, definition);
  const upload = async (name: string, blob: string, type = 'application/octet-stream'): Promise<string> =>
    (
      await uploads.add(
        sender.id,
        { name, type },
        storedFile(database, row.id, `${version}/${blob}`, { name, size: 0 }).read(),
      )
    ).id;
  const [attachments, eachFiles]: [string[], string[]] = [[], []];
  for (const [index, { filename = '', contentType }] of request.attachments.entries())
    attachments.push(await upload(filename, `file-${index}`, contentType));
  for (const [index, { name }] of definition.eachFiles.entries()) eachFiles.push(await upload(name, `each-${index}`));
  const { form, extras } = saved ?? splitRequest(request);
  return parseForm({
    ...form,
    ...(definition.controls ?? { repeat, repeatEvery: 'rule' }),
    ...{ attachments, eachFiles, timeZone, onlyIfChanged, showChanges: showChanges ? String(showChanges) : '' },
    file: request.file && 'name' in request.file ? await upload(request.file.name, 'list') : '',
    sendAt: start.slice(0, 16),
    series: row.id,
    basedOn: Object.keys(extras).length ? row.id : '',
    idempotencyKey: '',
  });
}

/** The controls as they were set, so that an edit shows them and not the rule. */
export function controlsOf({
  repeat,
  repeatEvery,
  repeatInterval,
  repeatDays,
  repeatNth,
  repeatWeekday,
  repeatUntil,
}: Form): Partial<Form> {
  return {
    repeat,
    repeatEvery: repeatEvery || 'rule',
    repeatInterval,
    repeatDays,
    repeatNth,
    repeatWeekday,
    repeatUntil,
  };
}
