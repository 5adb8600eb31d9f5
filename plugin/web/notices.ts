// After a change, the next screen says what happened. The words travel sealed, so that no link can forge them.
import { linkTo, type RouteContext, type RouteResult } from './route.js';

export function redirectWith(
  { parts }: RouteContext,
  notice: string,
  path: string,
  parameters: Parameters<typeof linkTo>[1] = {},
): RouteResult {
  return { redirect: linkTo(path, { ...parameters, notice: parts.tokens.seal('notice', notice) }) };
}

export function noticeOf({ parts, text }: RouteContext): string | undefined {
  return parts.tokens.unseal('notice', text('notice'));
}
