// What keeps an open wiki from being a spam relay. None of it holds for admins.

import type { Audience } from '../audience/resolve.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Reason } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import { addressKey } from '../base/text/address.js';
import { recentRecipients } from '../outbox/store/mailings.js';
import { ANONYMOUS, type Sender, type SendingContext } from './context.js';
import type { SendingSettings } from './options.js';

export function checkAudience({ groups, records, except }: Audience, { trust }: Sender): void {
  if (trust === 'anonymous' && (groups.length || records || except?.groups.length))
    throw new PagepostError('forbidden', t('Sign in to use groups and records.'));
}

/** Why this sender may not mail this address, if that is so. */
export function domainRefusal({ senders }: SendingSettings, { trust }: Sender, email: string): Reason | undefined {
  if (trust === 'admin' || !senders.allowedDomains.length) return undefined;
  const isAllowed = senders.allowedDomains.some((domain) =>
    addressKey(email).endsWith(addressKey(`@${domain.replace(/^@/, '')}`)),
  );
  return isAllowed ? undefined : reason('domain-not-allowed');
}

export function checkCount({ senders }: SendingSettings, { trust }: Sender, recipients: number): void {
  if (trust === 'admin' || recipients <= senders.recipientsPerMailing) return;
  throw new PagepostError(
    'limit',
    t(
      'Only an admin may send to more than {most, plural, one {# recipient} other {# recipients}} at once (option "senders.recipientsPerMailing").',
      { most: senders.recipientsPerMailing },
    ),
  );
}

/** Call it once the new mailing is counted too, so that two at once cannot both slip under the quota. `more` is not counted yet. */
export async function checkQuota(context: SendingContext, { id, trust }: Sender, more = 0): Promise<void> {
  if (trust === 'admin') return;
  const { recipientsPerHour } = context.settings.senders;
  if (
    (await recentRecipients(context.database, trust === 'anonymous' ? { prefix: ANONYMOUS } : { id })) <=
    recipientsPerHour - more
  )
    return;
  throw new PagepostError(
    'limit',
    t(
      'This would take you past {most, plural, one {# recipient} other {# recipients}} in an hour (option "senders.recipientsPerHour"). Try later, or ask an admin.',
      { most: recipientsPerHour },
    ),
  );
}
