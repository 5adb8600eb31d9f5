import { fetchFault } from '../base/error.js';
import { t } from '../base/i18n.js';
import { isLoopback } from '../base/text/loopback.js';
import type { Tokens } from '../base/tokens.js';
import type { DoctorContext } from './context.js';
import { fail, pass, type Verdict, warn } from './finding.js';

/** Only a Pagepost on the same database gives this answer. */
export function pingAnswer(tokens: Tokens): string {
  return `pagepost ${tokens.sign('ping', '')}`;
}

function ping(url: string, request: RequestInit = {}): Promise<Response> {
  return fetch(`${url}/unsubscribe/ping`, { redirect: 'manual', signal: AbortSignal.timeout(10_000), ...request });
}

/** Posts as a mail provider does (RFC 8058), with no cookie and no token. Gives what went wrong, if anything did. */
async function oneClickFault(url: string, tokens: Tokens): Promise<string | undefined> {
  try {
    const body = new URLSearchParams({ 'List-Unsubscribe': 'One-Click' });
    const response = await ping(url, { method: 'POST', body });
    if ((await response.text()) === pingAnswer(tokens)) return undefined;
    return t('status {status}', { status: response.status });
  } catch (error) {
    return fetchFault(error);
  }
}

/** Asks as a stranger would, since that is how unsubscribe links are followed. */
export async function checkAddress({ publicUrl, tokens }: DoctorContext): Promise<Verdict> {
  const url = publicUrl();
  const advice = t(
    'Check that the site is running on this same database, that "baseUrl" or "publicUrl" is its public address, and that /unsubscribe/ below it needs no login.',
  );
  try {
    const response = await ping(url);
    const answer = await response.text();
    if (answer !== pingAnswer(tokens))
      return fail(
        t('{url} does not lead to this Pagepost (status {status}), so unsubscribe links will not work.', {
          url,
          status: response.status,
        }),
        advice,
      );
  } catch (error) {
    return fail(t('{url} cannot be reached: {why}.', { url, why: fetchFault(error) }), advice);
  }
  const fault = await oneClickFault(url, tokens);
  if (fault)
    return warn(
      t('{url} leads here, but a one-click unsubscribe POST is refused ({fault}), so nobody can unsubscribe.', {
        url,
        fault,
      }),
      t(
        'Mount the router before any CSRF check, such as csurf, or exempt its path from that check. A proxy or firewall must let a POST to /unsubscribe/ below it through.',
      ),
    );
  if (isLoopback(new URL(url).hostname))
    return warn(
      t('{url} works only on this machine.', { url }),
      t('Set "baseUrl" to the public address before you mail other people.'),
    );
  return url.startsWith('https:')
    ? pass(t('{url} leads here.', { url }))
    : warn(
        t('{url} is not https.', { url }),
        t('Gmail and Yahoo offer one-click unsubscribing only for an https address.'),
      );
}
