// The wiring. Only the use cases see what is made here.

import type { ChildProcess } from 'node:child_process';
import { statSync } from 'node:fs';
import { Memberships } from '../audience/memberships.js';
import type { SuppressionEvents } from '../audience/suppressions.js';
import { Suppressions } from '../audience/suppressions.js';
import { PagepostError } from '../base/error.js';
import { Events } from '../base/events.js';
import { Tokens } from '../base/tokens.js';
import { Translations } from '../base/translations.js';
import type { OauthAccounts } from '../connection/oauth/index.js';
import { openAccounts } from '../connection/oauth/index.js';
import { Database } from '../database/database.js';
import type { DoctorContext } from '../doctor/context.js';
import { Renderer } from '../letter/renderer.js';
import { readLayout } from '../letter/write.js';
import type { MailboxContext, MailboxEvents } from '../mailbox/context.js';
import { Fetcher } from '../mailbox/fetcher.js';
import { sweepWebhookEvents } from '../mailbox/webhooks/index.js';
import type { Signers } from '../message/build.js';
import { dkimSigner } from '../message/dkim.js';
import type { OutboxEvents } from '../outbox/context.js';
import { DraftCache } from '../sending/form/draft-cache.js';
import { Uploads } from '../sending/form/uploads.js';
import type { SeriesContext } from '../series/context.js';
import { SeriesRunner } from '../series/runner.js';
import { createTransports } from '../transport/index.js';
import { actorFor, THE_OPERATOR } from './access.js';
import type { Settings } from './options.js';
import { Workers } from './workers.js';

/** What happens in this process, reported once it is stored. */
export interface PagepostEvents extends OutboxEvents, MailboxEvents, SuppressionEvents {}

const EVENT_NAMES = ['delivery', 'fault', 'mailing', 'response', 'suppression'] as const;

export interface Services extends SeriesContext, MailboxContext, DoctorContext {
  settings: Settings;
  events: Events<PagepostEvents>;
  suppressions: Suppressions;
  accounts: OauthAccounts;
  fetcher: Fetcher;
  drafts: DraftCache;
  memberships: Memberships;
  workers: Workers;
  seriesRunner(): SeriesRunner;
}

async function signersFor({ dkim, smime }: Settings): Promise<Signers> {
  return {
    dkim: dkim && dkimSigner(dkim),
    smime: smime && (await import('../message/smime/index.js')).smimeSigner(smime),
  };
}

function openTranslations({ translations: folder, logger }: Settings): Translations {
  if (folder && !statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new PagepostError('bad-option', `Option "translations": ${folder} is not a folder.`);
  const translations = new Translations(folder);
  for (const remark of translations.check()) logger.warn({}, remark);
  return translations;
}

export async function openServices(
  settings: Settings,
  publicUrl: () => string,
  renderer?: ChildProcess,
): Promise<Services> {
  readLayout(settings);
  const translations = openTranslations(settings);
  const signers = await signersFor(settings);
  const database = await Database.open(settings, settings.outbox.leaseSeconds);
  try {
    const events = new Events<PagepostEvents>(EVENT_NAMES, settings.logger);
    const accounts = openAccounts(settings, database);
    const uploads = new Uploads(database, settings.limits);
    const shared = {
      settings,
      database,
      events,
      signers,
      tokens: new Tokens(await database.secret()),
      suppressions: new Suppressions(database, events),
      transports: createTransports(settings, accounts),
    };
    const sweep = (): Promise<void> => uploads.sweep().then(() => sweepWebhookEvents(database));
    const workers = new Workers({ ...shared, sweep, producer: () => runner });
    const services: Services = {
      ...shared,
      accounts,
      uploads,
      workers,
      fetcher: new Fetcher(shared, accounts),
      renderer: new Renderer(renderer),
      drafts: new DraftCache(),
      memberships: new Memberships(settings),
      publicUrl,
      wake: () => workers.wake(),
      translations,
      operator: THE_OPERATOR,
      senderFor: (owner) => actorFor(shared, owner),
      seriesRunner: () => runner,
    };
    const runner: SeriesRunner = new SeriesRunner(services);
    return services;
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** Finishes what is in flight, and closes everything. */
export async function closeServices({
  drafts,
  memberships,
  renderer,
  fetcher,
  workers,
  seriesRunner,
  database,
}: Services): Promise<void> {
  const stopping = Promise.allSettled([fetcher.stop(), ...workers.stop()]);
  await seriesRunner().stop();
  drafts.close();
  memberships.forget();
  renderer.close();
  const results = await stopping;
  await database.close();
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
