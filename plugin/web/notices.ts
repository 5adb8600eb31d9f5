// After a change, the next screen says what happened. The words travel sealed, so that no link can forge them.
import { linkTo, type RouteContext, type RouteResult } from './route.js';

export function redirectWith(
  { app }: RouteContext,
  notice: string,
  path: string,
  parameters: Parameters<typeof linkTo>[1] = {},
): RouteResult {
  return { redirect: linkTo(path, { ...parameters, notice: app.tokens.seal('notice', notice) }) };
}

export function noticeOf({ app, text }: RouteContext): string | undefined {
  return app.tokens.unseal('notice', text('notice'));
}
