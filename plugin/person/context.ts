import type { AudienceSettings } from '../audience/options.js';
import type { Suppressions } from '../audience/suppressions.js';
import type { Address } from '../base/text/address.js';
import type { StoreContext } from '../outbox/context.js';

export interface PersonContext extends StoreContext {
  settings: Pick<AudienceSettings, 'limits'> & { from: Address; returnPath?: Address };
  suppressions: Pick<Suppressions, 'of' | 'add' | 'erase'>;
}
