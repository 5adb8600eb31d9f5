// After a change, the next screen says what happened. The words travel sealed, so that no link can forge them.
import { linkTo, type Reply, type Visit } from './route.js';

export function redirectWith(
  { parts }: Visit,
  notice: string,
  path: string,
  parameters: Parameters<typeof linkTo>[1] = {},
): Reply {
  return { redirect: linkTo(path, { ...parameters, notice: parts.tokens.seal('notice', notice) }) };
}

export function noticeOf({ parts, text }: Visit): string | undefined {
  return parts.tokens.unseal('notice', text('notice'));
}
