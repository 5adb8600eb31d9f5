import type { Translations } from '../base/translations.js';
import type { Sender, SendingContext } from '../sending/context.js';

/** Who a series belongs to. Their rights are looked up afresh for each run. */
export interface Owner {
  /** As a mailing's `sender.id`. */
  id: string;
  name: string;
  email?: string;
  /** That of the screen on which they saved it. */
  language?: string;
  /** The host's own id for them. The operator has none. */
  userId?: string;
}

export interface SeriesContext extends SendingContext {
  /** The owner as a sender with no request. It throws if they may no longer send. */
  senderFor(owner: Owner): Promise<Sender>;
  /** Sends the notices of trouble, which count towards nobody's caps. */
  operator: Sender;
  translations: Translations;
}
