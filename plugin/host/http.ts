// Reading from a site over HTTP, for the hosts that live in another program.

import { setTimeout as sleep } from 'node:timers/promises';
import { fetchFault, PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';

export interface HttpRequest {
  headers: Record<string, string>;
  /** Makes it a POST. */
  form?: URLSearchParams;
  timeoutSeconds: number;
}

export interface HttpResponse {
  /** After any redirects. */
  url: URL;
  status: number;
  headers: Headers;
  /** Without its parameters. */
  type: string;
  body: Buffer;
}

const MOST_REDIRECTS = 5;
const MOST_BYTES = 100 * 1024 * 1024;
const TRIES = 4;
const LONGEST_WAIT_SECONDS = 30;

async function requestOnce(url: URL, { headers, form, timeoutSeconds }: HttpRequest): Promise<HttpResponse> {
  try {
    const signal = AbortSignal.timeout(timeoutSeconds * 1000);
    const response = await fetch(url, {
      method: form ? 'POST' : 'GET',
      body: form,
      headers: { 'User-Agent': 'Pagepost', ...headers },
      redirect: 'manual',
      signal,
    });
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of response.body ?? []) {
      bytes += chunk.length;
      if (bytes > MOST_BYTES) throw new Error(t('the answer is over 100 MB'));
      chunks.push(chunk);
    }
    const type = response.headers.get('content-type')?.replace(/;.*/, '').trim().toLowerCase() ?? '';
    return { url, status: response.status, headers: response.headers, type, body: Buffer.concat(chunks) };
  } catch (error) {
    const why =
      Object(error).name === 'TimeoutError'
        ? t('no answer came in {seconds} s', { seconds: timeoutSeconds })
        : fetchFault(error);
    throw new PagepostError('host', t('{url} could not be read: {why}.', { url: url.origin + url.pathname, why }), {
      cause: error,
    });
  }
}

function wantsUsToWait({ status, headers }: HttpResponse): boolean {
  return status === 429 || status === 503 || headers.get('mediawiki-api-error') === 'maxlag';
}

async function requestWithRetries(url: URL, request: HttpRequest): Promise<HttpResponse> {
  for (let tries = 1; ; tries++) {
    const answer = await requestOnce(url, request);
    if (!wantsUsToWait(answer)) return answer;
    const seconds = Number.parseFloat(answer.headers.get('retry-after') ?? '');
    if (tries === TRIES || seconds > LONGEST_WAIT_SECONDS)
      throw new PagepostError('host', t('{origin} is too busy to answer. Try again later.', { origin: url.origin }));
    await sleep(1000 * (seconds >= 0 ? seconds : 2 ** (tries - 1)));
  }
}

/** Follows redirects within `url`'s origin. One that leads elsewhere is returned as it is, so no cookie goes there. */
export async function httpRequest(url: URL, request: HttpRequest): Promise<HttpResponse> {
  let answer = await requestWithRetries(url, request);
  for (let hops = 0; hops < MOST_REDIRECTS && answer.status >= 300 && answer.status < 400; hops++) {
    const location = answer.headers.get('location') ?? '';
    const next = location && URL.canParse(location, answer.url.href) ? new URL(location, answer.url) : undefined;
    if (next?.origin !== url.origin) break;
    answer = await requestWithRetries(next, request);
  }
  return answer;
}

/** The same path and query at another origin. Unlike resolving, no path can turn this into a third one. */
export function atOrigin(origin: string, { pathname, search }: URL): URL {
  return Object.assign(new URL(origin), { pathname, search });
}

/** A site that wants a login may answer 200 with its login page, so the type counts too. */
export function fileIn({ status, type, body }: HttpResponse): Buffer | null {
  return status === 200 && (type.startsWith('image/') || type === 'text/css') ? body : null;
}
