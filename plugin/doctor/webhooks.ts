import { fetchFault } from '../base/error.js';
import { t } from '../base/i18n.js';
import { pingAnswer } from './address.js';
import type { DoctorContext } from './context.js';
import { fail, pass, type Verdict, warn } from './finding.js';

/** Posts JSON as a provider would, with no cookie and no token. */
export async function checkWebhooks({ publicUrl, tokens, settings }: DoctorContext): Promise<Verdict> {
  const url = `${publicUrl()}/webhooks/`;
  const request = {
    method: 'POST',
    body: '[]',
    headers: { 'Content-Type': 'application/json' },
    redirect: 'manual',
  } as const;
  let fault: string;
  try {
    const response = await fetch(`${url}ping`, { ...request, signal: AbortSignal.timeout(10_000) });
    const { answer, hasBytes } = Object(await response.json().catch(() => ({})));
    if (answer === pingAnswer(tokens) && (hasBytes || !settings.webhooks.sendgrid))
      return pass(t('{url} can be reached.', { url }));
    if (answer === pingAnswer(tokens))
      return warn(
        t(
          'The site parses JSON before Pagepost sees it, so some of SendGrid’s signatures cannot be checked, and large batches may be refused.',
        ),
        t('Mount the router before express.json().'),
      );
    fault = t('status {status}', { status: response.status });
  } catch (error) {
    fault = fetchFault(error);
  }
  return fail(
    t('A provider cannot post to {url} ({fault}).', { url, fault }),
    t('That path must need no login and no CSRF token. Mount the router before those checks, or exempt the path.'),
  );
}
