import * as z from 'zod';
import type { Limits } from '../base/limits.js';
import type { Logger } from '../base/logger.js';
import type { SettingsOf } from '../base/option-types.js';
import { count, seconds } from '../base/option-types.js';
import type { Mode } from '../message/content.js';

export const outboxOptions = {
  /** `failover` uses the first transport that works, and `rotation` uses them in turn. */
  routing: z.enum(['failover', 'rotation']).default('failover'),
  /** Tries in all for a temporary refusal, and the first wait, which then doubles. */
  retry: z.strictObject({ attempts: count.default(10), firstDelaySeconds: seconds.default(60) }).prefault({}),
  outbox: z
    .strictObject({
      /** Deliver from inside this process. Turn it off when `pagepost work` does the job. */
      worker: z.boolean().default(true),
      /** How long a silent worker keeps its deliveries before they count as `unknown`. */
      leaseSeconds: seconds.min(0.1).default(30),
      /** A scheduled mailing that is later than this waits for confirmation. */
      holdAfterHours: z.number().positive().default(12),
      /** This many like failures in a row pause the mailing. */
      pauseAfterFailures: count.default(25),
    })
    .prefault({}),
  /** Days after which a finished mailing's recipients are forgotten. Default: never. */
  retentionDays: z.number().positive().optional(),
};

export interface OutboxSettings extends SettingsOf<typeof outboxOptions>, Mode {
  limits: Limits;
  logger: Logger;
}
