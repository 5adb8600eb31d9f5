import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../base/error.js';
import { inEnglish } from '../base/i18n.js';
import type { Logger } from '../base/logger.js';
import { addressKey } from '../base/text/address.js';
import type { Topic } from '../base/topics.js';
import { OPERATOR } from '../host/host.js';
import { ALL_USERS, addGroups, groupsOnOffer } from './groups.js';
import type { AudienceSettings } from './options.js';
import { RecipientList } from './recipient-list.js';
import { addRecords } from './records.js';

const KEPT_MS = 60_000;
/** A recipient's page does not wait longer for a slow host. It then shows only what their link names. */
const PATIENCE_MS = 3000;

/**
 * The groups and record types through which each address can be mailed. A host can only list members, so all are read
 * into one index, which is kept for a while: scanners follow every unsubscribe link of a mailing within minutes.
 */
export class Memberships {
  readonly #settings: AudienceSettings & { logger: Logger };
  #index: Promise<RecipientList | undefined> | undefined;
  #expiry: NodeJS.Timeout | undefined;

  constructor(settings: AudienceSettings & { logger: Logger }) {
    this.#settings = settings;
  }

  async topicsOf(email: string): Promise<Topic[]> {
    this.#index ??= inEnglish(() => this.#read());
    const list = await Promise.race([this.#index, sleep(PATIENCE_MS, undefined, { ref: false })]);
    const entry = list?.find(email);
    return entry?.key === addressKey(email) ? entry.topics : [];
  }

  forget(): void {
    clearTimeout(this.#expiry);
    this.#index?.then((list) => setImmediate(() => list?.close()));
    this.#index = undefined;
  }

  async #read(): Promise<RecipientList | undefined> {
    const settings = this.#settings;
    const { host, limits, logger } = settings;
    const started = performance.now();
    const list = await RecipientList.open(
      { ...settings, limits: { ...limits, recipients: Infinity } },
      { keepsRows: false, commonTopics: [] },
    );
    try {
      await addGroups(
        list,
        (await groupsOnOffer(settings, OPERATOR)).filter((group) => group !== ALL_USERS),
        settings,
        OPERATOR,
      );
      for (const type of (await host.recordTypes?.(OPERATOR)) ?? [])
        await addRecords(list, type, host.records?.(type, OPERATOR) ?? [], true);
    } catch (err) {
      logger.warn({ err }, `A recipient's page cannot list their groups: ${messageOf(err)}`);
    }
    // A site on which this takes long is asked less often.
    this.#expiry = setTimeout(() => this.forget(), Math.max(KEPT_MS, 20 * (performance.now() - started))).unref();
    return list;
  }
}
