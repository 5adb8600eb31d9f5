import { fetchFault } from '../base/error.js';
import { isLoopback } from '../base/text/loopback.js';
import type { Tokens } from '../base/tokens.js';
import type { DoctorContext } from './context.js';
import { fail, pass, type Verdict, warn } from './finding.js';

/** Only a Pagepost on the same database gives this answer. */
export function pingAnswer(tokens: Tokens): string {
  return `pagepost ${tokens.sign('ping', '')}`;
}

/** Asks as a stranger would, since that is how unsubscribe links are followed. */
export async function checkAddress({ publicUrl, tokens }: DoctorContext): Promise<Verdict> {
  const url = publicUrl();
  const advice =
    'Check that the site is running on this same database, that "baseUrl" or "publicUrl" is its public address, and that /unsubscribe/ below it needs no login.';
  try {
    const response = await fetch(`${url}/unsubscribe/ping`, {
      redirect: 'manual',
      signal: AbortSignal.timeout(10_000),
    });
    const answer = await response.text();
    if (answer !== pingAnswer(tokens))
      return fail(
        `${url} does not lead to this Pagepost (status ${response.status}), so unsubscribe links will not work.`,
        advice,
      );
  } catch (error) {
    return fail(`${url} cannot be reached: ${fetchFault(error)}.`, advice);
  }
  if (isLoopback(new URL(url).hostname))
    return warn(
      `${url} works only on this machine.`,
      'Set "baseUrl" to the public address before you mail other people.',
    );
  return url.startsWith('https:')
    ? pass(`${url} leads here.`)
    : warn(`${url} is not https.`, 'Gmail and Yahoo offer one-click unsubscribing only for an https address.');
}
