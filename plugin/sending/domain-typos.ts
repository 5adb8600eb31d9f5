import { closest } from '../base/text/spelling.js';

const COMMON =
  'gmail.com googlemail.com hotmail.com hotmail.co.uk outlook.com yahoo.com yahoo.co.uk icloud.com protonmail.com comcast.net btinternet.com'.split(
    ' ',
  );
/** Real providers whose names are one slip away from a common one. */
const LOOKALIKES = new Set(['mail.com', 'email.com', 'ymail.com', 'cloud.com']);

/** The domain that this one is most likely a slip for. */
export function intendedDomain(domain: string): string | undefined {
  if (COMMON.includes(domain) || LOOKALIKES.has(domain)) return undefined;
  const ending = domain.replace(/\.(con|cmo|ocm|comm|vom|xom)$/, '.com').replace(/\.(ogr|orgg)$/, '.org');
  return closest(ending, COMMON, 1) ?? (ending === domain ? undefined : ending);
}
