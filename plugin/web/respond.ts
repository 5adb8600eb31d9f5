import { pipeline } from 'node:stream/promises';
import type { Response } from 'express';
import { VISITOR_COOKIE } from '../app/visitor.js';
import { type ErrorCode, messageOf, PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { RouteContext, RouteResult } from './route.js';
import { renderScreen, rootOf, screenPolicy } from './screen.js';

const STATUS: Partial<Record<ErrorCode, number>> = {
  forbidden: 403,
  'not-found': 404,
  changed: 409,
  host: 502,
  oauth: 502,
  database: 503,
};
const NOTHING_RUNS = "sandbox; default-src 'none'";

export function httpStatusOf({ code }: PagepostError): number {
  return STATUS[code] ?? 400;
}

/** A mistake of the user's is explained. Anything else is logged, and its details stay on the server. */
export function errorResult({ app }: RouteContext, error: unknown, asJson: boolean): RouteResult {
  const isOurs = error instanceof PagepostError;
  if (!isOurs) app.site.logger.error({ err: error }, `A request failed: ${messageOf(error)}`);
  const status = isOurs ? httpStatusOf(error) : 500;
  const { code, message, question } = isOurs
    ? error
    : { code: 'internal', message: t("Something went wrong. The site's log has the details."), question: undefined };
  if (asJson) return { status, json: { error: { code, message, question } } };
  const title = { 403: t('Not allowed'), 404: t('Not found') }[status] ?? t('That did not work');
  return { status, view: 'error', title, data: { message } };
}

function framePolicy(remoteImages: boolean): string {
  const images = remoteImages ? 'data: https: http:' : 'data:';
  return `sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src ${images}; form-action 'none'; frame-ancestors 'self'`;
}

/** Each header is set afresh, since the host's middleware may have set its own. */
export async function respond(context: RouteContext, response: Response, result: RouteResult): Promise<void> {
  const html = 'view' in result ? await renderScreen(context, result) : '';
  response.set({
    'Cache-Control': 'no-store',
    'Content-Security-Policy': NOTHING_RUNS,
    'Referrer-Policy': 'no-referrer',
    'X-Content-Type-Options': 'nosniff',
    'X-Frame-Options': 'SAMEORIGIN',
  });
  const { actor, request } = context;
  if (actor.visitorSecret)
    response.append(
      'Set-Cookie',
      `${VISITOR_COOKIE}=${actor.visitorSecret}; Path=/; HttpOnly; SameSite=Lax${request.secure ? '; Secure' : ''}`,
    );
  if ('view' in result) {
    response.set('Content-Security-Policy', screenPolicy(context.app.site));
    response
      .status(result.status ?? 200)
      .type('html')
      .send(html);
  } else if ('redirect' in result) {
    response
      .status(303)
      .set('Location', URL.canParse(result.redirect) ? result.redirect : rootOf(context) + result.redirect)
      .end();
  } else if ('json' in result) {
    response
      .status(result.status ?? 200)
      .set(result.headers ?? {})
      .type('json')
      .send(JSON.stringify(result.json));
  } else if ('framed' in result) {
    response.set('Content-Security-Policy', framePolicy(result.remoteImages)).type('html').send(result.framed);
  } else if ('asset' in result) {
    response.set('Cache-Control', 'no-cache').type(result.type).send(result.asset);
  } else {
    response
      .attachment(result.filename.replace(/[\\/\p{Cc}]/gu, '_').toWellFormed())
      .type(result.type ?? 'application/octet-stream');
    await pipeline(Buffer.isBuffer(result.download) ? [result.download] : result.download, response);
  }
}
