// A mailing list's program accepts a message, and then writes back that it will not pass it on.
import { addressKey, findAddresses } from '../../base/text/address.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import type { Incoming } from '../parse.js';
import type { Bounce } from './bounce.js';
import { noticeIn } from './notice.js';

/** RFC 2142 names `-request`. The others are the habits of Mailman, Sympa, Majordomo and fml. */
const LIST_ROLE = /^owner-|-(?:admin|owner|bounces|request)(?=@)/i;
const PROGRAM_HEADERS = ['x-mailman-version', 'x-mlserver', 'x-list-administrivia', 'x-sympa-to', 'list-id'];
const REFUSAL =
  /\byou are not (?:a member|subscribed|allowed to post)|your (?:message|mail|post(?:ing)?) .{0,80}(?:has been|was) (?:automatically )?rejected|duplicated? message-id/i;

/** The list exists, so the bounce is soft. */
export function listRefusal(mail: Incoming): Bounce | undefined {
  const { from, to, text, header } = mail;
  if (!LIST_ROLE.test(from.email) || !PROGRAM_HEADERS.some((name) => header(name))) return undefined;
  // A list's owner also writes to its members, and such a post says where answers go.
  if (header('list-post') && !header('x-list-administrivia')) return undefined;
  const [opening = ''] = noticeIn(text)
    .trimStart()
    .split(/\n[ \t\r]*\n/, 1);
  const reason = oneLine(opening);
  if (!REFUSAL.test(reason)) return undefined;
  const known = new Set([from, ...to].map(({ email }) => addressKey(email)));
  const email =
    findAddresses(reason).find((found) => !known.has(addressKey(found))) ?? from.email.replace(LIST_ROLE, '');
  return { email, status: '', hard: false, delayed: false, reason: shorten(reason, 500) };
}
