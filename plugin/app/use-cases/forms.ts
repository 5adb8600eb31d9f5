// What a sender needs in order to fill in the form.

import * as z from 'zod';
import type { FieldOnOffer } from '../../audience/field-values.js';
import { inspectFile } from '../../audience/file/index.js';
import type { FileReading } from '../../audience/file/reading.js';
import { gather, openRecipientList } from '../../audience/resolve.js';
import { inLanguage, translated } from '../../base/i18n.js';
import { manifest } from '../../base/manifest.js';
import type { Address } from '../../base/text/address.js';
import { validate } from '../../base/validate.js';
import type { Bytes } from '../../database/blobs.js';
import type { Mailing } from '../../outbox/mailing.js';
import { canSendAs, viaSite } from '../../sending/alignment.js';
import { audienceOf } from '../../sending/audience.js';
import { checkAudience } from '../../sending/caps.js';
import { earlierMailing } from '../../sending/earlier-mailings.js';
import { readListFile } from '../../sending/files.js';
import type { Choices } from '../../sending/form/choices.js';
import { readChoices } from '../../sending/form/choices.js';
import type { Extras, Form } from '../../sending/form/form.js';
import { toListFile, toPicked } from '../../sending/form/form.js';
import { formOfMailing } from '../../sending/form/saved-request.js';
import { findSuggestions, type Suggestion } from '../../sending/form/suggestions.js';
import type { Upload } from '../../sending/form/uploads.js';
import { listFile, pageRequest } from '../../sending/requests.js';
import type { Actor } from '../access.js';
import { requireAccess, whyNoSeries } from '../access.js';
import { extrasFor } from '../open-draft.js';
import { ownMailing } from '../own-mailing.js';
import type { Services } from '../services.js';

/** One link for the page's actions and one for the toolbox. Both values are text, for the host to escape. */
export type PageLinks = Partial<Record<'action' | 'toolbox', { label: string; href: string }>>;

/** Gets ready for a sender's first preview. For anyone else it does nothing. */
export function expectSender({ renderer }: Services, actor: Actor): void {
  if (actor.maySend) renderer.warmUp();
}

/** The "Email this page" links. There are none for someone who may not send. */
export function getPageLinks(services: Services, actor: Actor, title: string): PageLinks {
  if (!actor.maySend) return {};
  const { settings, publicUrl, translations } = services;
  expectSender(services, actor);
  const browsers = actor.reader.operator ? [] : (actor.reader.request.acceptsLanguages?.() ?? []);
  const language = translations.forScreens([actor.language, ...browsers.slice(0, 10), settings.language]);
  const { origin } = new URL(settings.baseUrl);
  // On the site's own origin a path will do, and it holds under whatever name the site is reached.
  const top = `${publicUrl()}/`.startsWith(`${origin}/`) ? publicUrl().slice(origin.length) : publicUrl();
  const query = title && `?${new URLSearchParams({ page: title })}`;
  const offered = manifest().pageActions.filter(({ option }) => settings[option]);
  return Object.fromEntries(
    offered.map(({ id, label, path }) => [
      id,
      { label: inLanguage(language, () => translated(label)), href: `${top}/${path}${query}` },
    ]),
  );
}

/** What the site's settings let a form offer. */
export interface FormOptions {
  from: Address;
  /** The actor's name on the site's address. */
  via: Address;
  /** Whether mail from the actor's own address can pass DMARC. */
  canSendAsSelf: boolean;
  fileBytes: number;
  canSearchPages: boolean;
  hasSeveralTransports: boolean;
  whyNoSeries: string | undefined;
  /** Each is there if it can be chosen, and then says whether it is on by default. */
  smime: { sign?: boolean; encrypt?: boolean };
}

export function getFormOptions(services: Services, actor: Actor): FormOptions {
  requireAccess(services, actor, 'reports');
  const { from, limits, host, smime } = services.settings;
  return {
    from,
    via: viaSite(services.settings, actor.name),
    canSendAsSelf: canSendAs(services.settings, actor.email ?? ''),
    fileBytes: limits.fileBytes,
    canSearchPages: host.searchPages !== undefined,
    hasSeveralTransports: services.transports.length > 1,
    whyNoSeries: whyNoSeries(services, actor),
    smime: {
      sign: smime?.certificateFile ? (smime.sign ?? true) : undefined,
      encrypt: smime?.recipients ? smime.encrypt : undefined,
    },
  };
}

export async function getChoices(services: Services, actor: Actor): Promise<Choices> {
  requireAccess(services, actor, 'send');
  return readChoices(services, actor);
}

export async function searchPages(services: Services, actor: Actor, text: string): Promise<string[]> {
  requireAccess(services, actor, 'send');
  return (await services.settings.host.searchPages?.(text, actor.reader)) ?? [];
}

/** The people and contact pages that match what is being typed into the To box. */
export async function getFormSuggestions(services: Services, actor: Actor, text: string): Promise<Suggestion[]> {
  requireAccess(services, actor, 'send');
  return findSuggestions(services, actor, text);
}

/** How a form's list file is read. Unlike a draft, it needs no page, and no answer about the columns. */
export async function getFormFile(services: Services, actor: Actor, form: Form): Promise<FileReading | undefined> {
  requireAccess(services, actor, 'send');
  const { uploads, settings } = services;
  const file = await toListFile(uploads, actor, form);
  if (!file) return undefined;
  const checked = validate(z.object({ file: listFile }), { file }, 'bad-request');
  return inspectFile(await readListFile(checked.file, settings.limits), settings.limits);
}

/** The fields and values among those whom a form picks. Unlike a draft, it needs no page, and no filter that is right. */
export async function getFormFields(services: Services, actor: Actor, form: Form): Promise<FieldOnOffer[]> {
  requireAccess(services, actor, 'send');
  const { uploads, settings } = services;
  const picked = validate(pageRequest, { page: 'none', ...(await toPicked(uploads, actor, form)) }, 'bad-request');
  const audience = await audienceOf(picked, settings.limits);
  checkAudience(audience, actor);
  const recipientList = await openRecipientList(settings, audience);
  return (await gather(recipientList, audience, settings, actor.reader).finally(() => recipientList.close())).offered;
}

/** A mailing whose recipients a form leaves out. */
export async function getExceptedMailing(
  services: Services,
  actor: Actor,
  id: string,
): Promise<Pick<Mailing, 'id' | 'subject' | 'createdAt'>> {
  requireAccess(services, actor, 'send');
  const { subject, createdAt } = await earlierMailing(services, actor, id);
  return { id, subject, createdAt };
}

export async function addUpload(
  services: Services,
  actor: Actor,
  about: Pick<Upload, 'name' | 'type'>,
  content: Bytes,
): Promise<Upload> {
  requireAccess(services, actor, 'reports');
  return services.uploads.add(actor.id, about, content);
}

/** Those of the actor's uploads that are still kept. With `required`, one that is not is an error. */
export async function getUploads(
  services: Services,
  actor: Actor,
  ids: string[],
  { required = false } = {},
): Promise<Upload[]> {
  requireAccess(services, actor, 'reports');
  return required ? services.uploads.require(actor.id, ids) : services.uploads.find(actor.id, ids);
}

/** The form that sends a mailing again. */
export async function getMailingForm(services: Services, actor: Actor, id: string): Promise<Form> {
  requireAccess(services, actor, 'send');
  await ownMailing(services, actor, id);
  return formOfMailing(services, actor, id);
}

/** What a form keeps from the mailing that it is based on. */
export async function getFormExtras(services: Services, actor: Actor, form: Form): Promise<Extras> {
  requireAccess(services, actor, 'send');
  return extrasFor(services, actor, form);
}
