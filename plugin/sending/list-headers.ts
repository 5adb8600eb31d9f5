import { createHash } from 'node:crypto';
import { ALL_USERS } from '../audience/groups.js';
import type { Audience } from '../audience/resolve.js';
import type { Address } from '../base/text/address.js';
import { domainOf } from '../base/text/address.js';
import { addressHeader } from '../message/headers.js';

/** A label of RFC 2919 for a name. One that has to be changed to fit gets a hash, so that two names never share one. */
function labelFor(name: string): string {
  const plain = name
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 40);
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 8);
  return plain === name ? plain : [plain, hash].filter(Boolean).join('-');
}

/** Mail to one group, or to one record type, is a list of its own. All other bulk mail is the site's one list. */
function listOf({ groups, to, file, records, allRecords }: Audience): string {
  const [only, second] = [
    ...groups.map((group) => (group === ALL_USERS ? '' : `${labelFor(group.toLowerCase())}.group.`)),
    ...(allRecords ? [`${labelFor(records?.toLowerCase() ?? '')}.records.`] : []),
  ];
  return second !== undefined || to.trim() || file ? '' : (only ?? '');
}

/**
 * The headers that mark a mailing as bulk mail, for filters (RFC 2919) and so that out-of-office replies hold back
 * (RFC 3834, and Exchange's own). Those that the request sets itself are left to it.
 */
export function listHeaders(
  { from, siteName }: { from: Address; siteName: string },
  audience: Audience,
  own: Record<string, string>,
): string[] {
  const domain = domainOf(from.email);
  const taken = Object.keys(own).map((name) => name.toLowerCase());
  return [
    addressHeader('List-Id', [{ name: siteName, email: `${listOf(audience)}pagepost.${domain}` }]),
    'Precedence: bulk',
    'Auto-Submitted: auto-generated',
    'X-Auto-Response-Suppress: OOF, AutoReply',
  ].filter((line) => !taken.includes(line.slice(0, line.indexOf(':')).toLowerCase()));
}
