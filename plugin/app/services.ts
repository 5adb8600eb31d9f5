import { Suppressions } from '../audience/suppressions.js';
import { Events } from '../base/events.js';
import { manifest } from '../base/manifest.js';
import { Tokens } from '../base/tokens.js';
import { type OauthAccounts, openAccounts } from '../connection/oauth/index.js';
import { Database } from '../database/database.js';
import { Renderer } from '../letter/renderer.js';
import { readLayout } from '../letter/write.js';
import { Fetcher } from '../mailbox/fetcher.js';
import type { Signers } from '../message/build.js';
import { dkimSigner } from '../message/dkim.js';
import { Worker, type WorkerOptions } from '../outbox/worker/worker.js';
import type { SendingContext } from '../sending/context.js';
import { Uploads } from '../sending/form/uploads.js';
import { createTransports } from '../transport/index.js';
import type { Settings } from './options.js';

/** Everything, wired together. The public API, the screens and the command line all work through this. */
export interface Parts extends SendingContext {
  accounts: OauthAccounts;
  fetcher: Fetcher;
  /** Gives the way to find out where the router is mounted. */
  locateRouter(find: () => string | undefined): void;
  startWorker(options: WorkerOptions): Worker;
  /** Finishes what is in flight, and lets go of everything. */
  close(): Promise<void>;
}

async function signersFor({ dkim, smime }: Settings): Promise<Signers> {
  return {
    dkim: dkim && dkimSigner(dkim),
    smime: smime && (await import('../message/smime/index.js')).smimeSigner(smime),
  };
}

/** The mount path may or may not start with the path in `baseUrl`, depending on whether a proxy strips that. */
function publicUrlOf({ baseUrl, publicUrl }: Settings, mountPath: string): string {
  const { origin, pathname } = new URL(baseUrl);
  const isBelowBase = pathname !== '/' && `${mountPath}/`.startsWith(`${pathname}/`);
  return publicUrl ?? `${isBelowBase ? origin : baseUrl}${mountPath}`.replace(/\/+$/, '');
}

export async function openParts(settings: Settings): Promise<Parts> {
  await readLayout(settings);
  const signers = await signersFor(settings);
  const database = await Database.open(settings);
  try {
    const accounts = openAccounts(settings, database);
    const outbox = {
      settings,
      database,
      signers,
      tokens: await Tokens.open(database),
      suppressions: new Suppressions(database),
      transports: createTransports(settings, accounts),
      uploads: new Uploads(database, settings.limits),
      events: new Events(settings.logger),
    };
    const fetcher = new Fetcher(outbox, accounts);
    const renderer = new Renderer();
    const workers = new Set<Worker>();
    let findMountPath = (): string | undefined => undefined;
    let closing: Promise<void> | undefined;

    async function close(): Promise<void> {
      renderer.close();
      const results = await Promise.allSettled([fetcher.stop(), ...Array.from(workers, (worker) => worker.stop())]);
      await database.close();
      for (const result of results) if (result.status === 'rejected') throw result.reason;
    }

    return {
      ...outbox,
      accounts,
      fetcher,
      renderer,
      publicUrl: () => publicUrlOf(settings, findMountPath() ?? manifest().mountPath),
      locateRouter(find) {
        findMountPath = find;
      },
      wake() {
        for (const worker of workers) worker.wake();
      },
      startWorker(options) {
        const worker = new Worker(outbox, options);
        const forget = (): void => void workers.delete(worker);
        workers.add(worker);
        worker.ended.then(forget, forget);
        return worker;
      },
      close() {
        closing ??= close();
        return closing;
      },
    };
  } catch (error) {
    await database.close();
    throw error;
  }
}
