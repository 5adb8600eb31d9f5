import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { MailingResponse } from '../../mailbox/context.js';
import { countResponses, readResponses } from '../../mailbox/responses.js';
import type { FileInfo } from '../../message/content.js';
import { ownFileIn } from '../../message/own-file.js';
import type { Control } from '../../outbox/control.js';
import { CONTROLS, control, controlsFor, STARTING, triesFor } from '../../outbox/control.js';
import type { ViewableCopy } from '../../outbox/copy.js';
import { copyOf, readImages } from '../../outbox/copy.js';
import type { Delivery, Mailing } from '../../outbox/mailing.js';
import type { DeliveryFilter } from '../../outbox/store/deliveries.js';
import { readAddressee, readDeliveries } from '../../outbox/store/deliveries.js';
import type { MailingFilter } from '../../outbox/store/mailings.js';
import { isPausedByAdmin, readActions, readContent, readMailing, readMailings } from '../../outbox/store/mailings.js';
import type { Progress } from '../../outbox/store/progress.js';
import { readProgress } from '../../outbox/store/progress.js';
import type { Waiting } from '../../outbox/waiting.js';
import { whyWaiting } from '../../outbox/waiting.js';
import { checkQuota } from '../../sending/caps.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import { ownMailing } from '../own-mailing.js';
import type { Services } from '../services.js';

export interface WaitingMailing extends Mailing {
  /** Why its mail is not moving, or `null` if it is moving or has ended. */
  waiting: Waiting | null;
}

export interface Report extends WaitingMailing {
  progress: Progress;
  /** How many recipients have responded in each way. */
  responses: Record<MailingResponse['kind'], number>;
  actions: { at: Date; who: string; what: string }[];
  /** What can be done to it now. */
  controls: Control[];
}

/** The actor's own mailings, or everybody's for an admin, newest first. */
export function listMailings(services: Services, actor: Actor, filter: MailingFilter = {}): AsyncIterable<Mailing> {
  requireAccess(services, actor, 'reports');
  return readMailings(services.database, actor.isAdmin ? filter : { ...filter, senderId: actor.id });
}

export async function getMailing(services: Services, actor: Actor, id: string): Promise<WaitingMailing> {
  const mailing = await ownMailing(services, actor, id);
  return { ...mailing, waiting: await whyWaiting(services, mailing) };
}

export async function getReport(services: Services, actor: Actor, id: string): Promise<Report> {
  const { database } = services;
  const mailing = await getMailing(services, actor, id);
  const isHeld = !actor.isAdmin && (await isPausedByAdmin(database.queries, id));
  return {
    ...mailing,
    progress: await readProgress(database, mailing),
    responses: await countResponses(database, id),
    actions: await readActions(database, id),
    controls: controlsFor(mailing).filter((name) => !isHeld || !STARTING.includes(name)),
  };
}

export async function listDeliveries(
  services: Services,
  actor: Actor,
  id: string,
  filter?: DeliveryFilter,
): Promise<AsyncIterable<Delivery>> {
  return readDeliveries(services.database, await ownMailing(services, actor, id), filter);
}

/** The replies, bounces and complaints, newest first. */
export async function listResponses(
  services: Services,
  actor: Actor,
  id: string,
  offset = 0,
): Promise<AsyncIterable<MailingResponse>> {
  await ownMailing(services, actor, id);
  return readResponses(services.database, id, offset);
}

/** One person's mail, with their delivery and the files that were attached. */
export async function getCopy(
  services: Services,
  actor: Actor,
  id: string,
  position: number,
): Promise<ViewableCopy & { delivery: Delivery; attachments: FileInfo[] }> {
  const { database } = services;
  await ownMailing(services, actor, id);
  const delivery = await readAddressee(database, id, position);
  const content = await readContent(database, id);
  const values = new Map(Object.entries(delivery.values));
  return {
    copy: copyOf(content, { ...delivery, values }),
    images: () => readImages(database, id),
    delivery,
    attachments: [ownFileIn(values) ?? [], content.files.filter(({ cid }) => !cid)].flat(),
  };
}

/** Applies a control to a mailing, or with a `position` to one of its deliveries. */
export async function controlMailing(
  services: Services,
  actor: Actor,
  id: string,
  name: Control,
  position?: number,
): Promise<Mailing> {
  if (!CONTROLS.includes(name))
    throw new PagepostError('bad-request', t('The action must be one of {actions}.', { actions: CONTROLS.join(', ') }));
  const positions = position ? [position] : undefined;
  const tries = triesFor(name, await ownMailing(services, actor, id), positions);
  if (tries && STARTING.includes(name)) await checkQuota(services, actor, tries);
  await control(services, id, name, actor, positions).finally(services.wake);
  return readMailing(services.database, id);
}
