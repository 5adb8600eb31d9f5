import type { Request } from 'express';
import { PagepostError } from '../../base/error.js';
import type { WebhookRequest } from '../../mailbox/webhooks/provider.js';
import { readBytes } from '../body.js';
import { errorResult } from '../respond.js';
import { numberIn, type Route, type RouteContext, type RouteResult } from '../route.js';

/** SendGrid's batches are the largest, at under a megabyte. */
const MOST_BYTES = 2_000_000;

/** A host that has parsed the body may have kept its bytes, under the name that is usual for them. */
async function bytesOf(request: Request): Promise<Buffer | undefined> {
  if (!request.readableEnded) return readBytes(request, MOST_BYTES);
  const kept = [Object(request).rawBody, request.body].find(
    (body) => typeof body === 'string' || Buffer.isBuffer(body),
  );
  return kept === undefined ? undefined : Buffer.from(kept);
}

async function readWebhook(request: Request): Promise<WebhookRequest> {
  const bytes = await bytesOf(request);
  try {
    return { headers: request.headers, bytes, json: bytes ? JSON.parse(String(bytes)) : request.body };
  } catch (error) {
    throw new PagepostError('bad-request', "The webhook's request is not JSON.", { cause: error });
  }
}

async function webhook(context: RouteContext): Promise<RouteResult> {
  const { app, request, text } = context;
  const provider = text('provider');
  try {
    const result = await app.takeWebhook(provider, () => readWebhook(request));
    // Mailgun's token is good for one request, and 406 tells it not to try again.
    return { json: result, status: provider === 'mailgun' && result.repeated ? 406 : 200 };
  } catch (error) {
    const isRefused = error instanceof PagepostError && error.code === 'forbidden';
    if (isRefused) app.site.logger.warn({ provider }, error.message);
    const result = errorResult(context, error, true) as Extract<RouteResult, { json: unknown }>;
    // A client may send its password only after this challenge.
    return isRefused && provider === 'postmark'
      ? { ...result, status: 401, headers: { 'WWW-Authenticate': 'Basic realm="Pagepost"' } }
      : result;
  }
}

export const operationRoutes: Route[] = [
  {
    method: 'get',
    path: '/health',
    access: 'public',
    forPrograms: true,
    async screen(context) {
      const health = await context.app.getHealth(numberIn(context, 'grace'));
      return { json: health, status: health.problems.length ? 503 : 200 };
    },
  },
  // For the doctor, which finds out here what the host's middleware does to a webhook.
  {
    method: 'post',
    path: '/webhooks/ping',
    access: 'public',
    forPrograms: true,
    screen: async ({ app, request }) => ({
      json: { answer: app.answerPing(), hasBytes: (await bytesOf(request)) !== undefined },
    }),
  },
  { method: 'post', path: '/webhooks/:provider', access: 'public', forPrograms: true, screen: webhook },
];
