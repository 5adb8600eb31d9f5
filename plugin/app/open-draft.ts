// From a form to its draft, for the use cases that start with one.

import { json } from 'node:stream/consumers';
import type { FieldOnOffer } from '../audience/field-values.js';
import type { FileReading } from '../audience/file/reading.js';
import { describeAudience } from '../audience/summary.js';
import { PagepostError } from '../base/error.js';
import { currentLanguage, t } from '../base/i18n.js';
import type { Review } from '../sending/draft.js';
import { fingerprint, makeDraft, review } from '../sending/draft.js';
import type { OpenDraft } from '../sending/form/draft-cache.js';
import type { Extras, Form } from '../sending/form/form.js';
import { parseForm, toRequest } from '../sending/form/form.js';
import { readStoredRequest, splitRequest } from '../sending/form/saved-request.js';
import { FORM } from '../sending/form/uploads.js';
import { definitionOf, readSeriesRow } from '../series/store.js';
import type { Actor } from './access.js';
import { requireAccess } from './access.js';
import type { Services } from './services.js';

/** A draft as the faces show it. */
export interface DraftSummary extends Review {
  id: string;
  title: string;
  /** The audience, in words. */
  audience: string;
  counts: { recipients: number; skipped: number };
  filteredOut: number;
  offered: FieldOnOffer[];
  /** How each person's own file is named, if they get one. */
  attachEach?: string;
  notes: string[];
  file?: FileReading;
  fingerprint: string;
  attachments: string[];
  unsubscribe: boolean;
}

/** The extras of the mailing that a form is based on. They can name any From address, so they are for admins. */
export async function extrasFor(services: Services, actor: Actor, { basedOn, series }: Form): Promise<Extras> {
  if (!basedOn) return {};
  requireAccess(services, actor, 'admin');
  if (basedOn === series) {
    const { saved, request } = definitionOf(await readSeriesRow(services.database, series));
    return (saved ?? splitRequest(request)).extras;
  }
  return (await readStoredRequest(services.database, basedOn)).extras ?? {};
}

/** Works out a form's draft, and keeps it. The form is stored, so that any process can work it out again. */
export async function openDraft(services: Services, actor: Actor, form: Form, knownId?: string): Promise<OpenDraft> {
  const extras = await extrasFor(services, actor, form);
  const request = await toRequest(form, extras, actor, services);
  // A series has its unsubscribe link however few it goes to.
  const series = form.repeat || form.repeatEvery ? { id: form.series || 'new' } : undefined;
  const made = await makeDraft(services, request, actor, series);
  try {
    const about = { name: form.page, type: FORM };
    const id = knownId ?? (await services.uploads.add(actor.id, about, [JSON.stringify(form)])).id;
    const draft = {
      ...made,
      ...(await review(services, made)),
      id,
      form,
      extras,
      fingerprint: await fingerprint(made),
      language: currentLanguage(),
    };
    services.drafts.add(draft);
    return draft;
  } catch (error) {
    made.recipientList.close();
    throw error;
  }
}

export async function storedForm({ uploads }: Services, actor: Actor, id: string): Promise<Form> {
  const [upload] = await uploads.find(actor.id, [id]);
  if (upload?.type !== FORM)
    throw new PagepostError('not-found', t('This draft is no longer kept. Go back to the form.'));
  return parseForm(Object(await json(uploads.read(upload))));
}

export async function ownDraft(services: Services, actor: Actor, id: string): Promise<OpenDraft> {
  requireAccess(services, actor, 'send');
  return services.drafts.get(id, actor) ?? openDraft(services, actor, await storedForm(services, actor, id), id);
}

export function summaryOf(draft: OpenDraft): DraftSummary {
  const { id, notes, file, warnings, fields, branches, offered, request, recipientList } = draft;
  return {
    ...{ id, notes, file, warnings, fields, branches, offered },
    filteredOut: recipientList.filteredOutCount,
    attachEach: draft.ownFiles?.pattern.rest,
    title: draft.page.title,
    audience: describeAudience(draft.audience),
    counts: { recipients: recipientList.recipientCount, skipped: recipientList.skippedCount },
    fingerprint: draft.fingerprint,
    attachments: request.attachments.map(({ filename = '' }) => filename),
    unsubscribe: draft.content.unsubscribe,
  };
}
