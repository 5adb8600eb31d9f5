import { caveats } from '../../outbox/caveats.js';
import { countOutstanding } from '../../outbox/store/mailings.js';
import type { Worker, WorkerOptions } from '../../outbox/worker/worker.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

export type WorkerHandle = Pick<Worker, 'ended' | 'drained' | 'stop'>;

/** Starts a worker in this process. One that goes on until it is stopped also fetches mail on its timer. */
export function startWorker(services: Services, actor: Actor, options: WorkerOptions): WorkerHandle {
  requireAccess(services, actor, 'operator');
  const worker = services.workers.start(options);
  if (options.life !== 'drain') services.fetcher.startTimer();
  return worker;
}

/** Starts the worker that runs beside the host, unless the option `outbox.worker` is off. */
export function startBackgroundWorker(services: Services, actor: Actor): WorkerHandle | undefined {
  requireAccess(services, actor, 'operator');
  return services.settings.outbox.worker ? startWorker(services, actor, { life: 'background' }) : undefined;
}

/** For a process that ends with this one mailing. The renderer is stopped first, to give back its memory. */
export function deliverMailing(services: Services, actor: Actor, id: string): WorkerHandle {
  requireAccess(services, actor, 'operator');
  services.renderer.close();
  return services.workers.start({ life: 'drain', only: id });
}

/** How many deliveries are queued in mailings that have started, or should have. */
export async function countQueued(services: Services, actor: Actor): Promise<number> {
  requireAccess(services, actor, 'admin');
  return countOutstanding(services.database);
}

/** The mode, and each way in which mail does not simply go to its recipients. Only an admin is told the details. */
export function getCaveats(
  services: Services,
  actor: Actor,
  { isForLater = false } = {},
): { mode: string; caveats: string[] } {
  return { mode: services.settings.mode, caveats: caveats(services, { inDetail: actor.isAdmin, isForLater }) };
}
