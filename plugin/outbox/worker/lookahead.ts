// A connection may begin its next message while it ends the last. That delivery stays queued, and so is not in doubt
// after a crash, until the cycle that stores the last one's outcome claims it. Only then is its message finished.

import type { Message } from '../../message/build.js';
import type { DeliveryRef } from '../../message/reference.js';
import type { Outcome } from '../../transport/transport.js';

export interface Lookahead extends DeliveryRef {
  message: Promise<Message | Outcome>;
  /** By this process's clock. */
  chosenAt: number;
}

export function isSameDelivery(a: DeliveryRef, b: DeliveryRef): boolean {
  return a.position === b.position && a.mailingId === b.mailingId;
}
