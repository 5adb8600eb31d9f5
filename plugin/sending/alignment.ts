// DMARC (RFC 7489) passes only for a From domain that the site's DKIM signature or return path is aligned with.

import { t } from '../base/i18n.js';
import type { Address } from '../base/text/address.js';
import { domainOf } from '../base/text/address.js';
import type { Warning } from '../base/warning.js';
import type { SendingSettings } from './options.js';

/** The site's own From domain counts too, since its mail service may sign for it. */
export function canSendAs({ from, returnPath = from, dkim }: SendingSettings, email: string): boolean {
  const wanted = `.${domainOf(email)}`;
  return [domainOf(from.email), domainOf(returnPath.email), dkim?.domain.toLowerCase()].some(
    (own) => own && (wanted.endsWith(`.${own}`) || `.${own}`.endsWith(wanted)),
  );
}

/** A person's name on the site's address, as mailing lists write it. */
export function viaSite({ from, siteName }: { from: Address; siteName: string }, name: string): Address {
  return { name: t('{name} via {siteName}', { name, siteName }), email: from.email };
}

export function fromWarnings(settings: SendingSettings, { email }: Address): Warning[] {
  if (canSendAs(settings, email)) return [];
  const message = t(
    "This site cannot sign mail for {domain}, so mail from {email} may fail DMARC and be refused or taken for spam. Send it from the site's address, with your own in Reply-To.",
    { domain: domainOf(email), email },
  );
  return [{ code: 'from-unaligned', message }];
}
