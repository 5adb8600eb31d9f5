import type { Site } from '../app/index.js';
import { currentLanguage, translated } from '../base/i18n.js';
import { manifest } from '../base/manifest.js';
import { directionOf } from '../base/translations.js';
import { csrfToken } from './csrf.js';
import { noticeOf } from './notices.js';
import type { RouteContext, RouteResult } from './route.js';
import { renderView } from './views.js';

/**
 * The way from the present address to the router's top. Every link is relative, so the screens work wherever they are
 * mounted and whatever a proxy puts in front.
 */
export function rootOf({ request }: Pick<RouteContext, 'request'>): string {
  const isBareMount = request.path === '/' && !request.originalUrl.split('?')[0]?.endsWith('/');
  return isBareMount
    ? `./${request.baseUrl.split('/').at(-1)}/`
    : '../'.repeat(request.path.split('/').length - 2) || './';
}

export function screenPolicy({ screens, consentOrigins }: Site): string {
  const own: Record<string, string> = {
    'default-src': "'none'",
    ...Object.fromEntries(
      ['script-src', 'style-src', 'img-src', 'connect-src', 'frame-src', 'frame-ancestors'].map((name) => [
        name,
        "'self'",
      ]),
    ),
    // A form's redirect counts as its action, and "Connect" leads to the provider.
    'form-action': ["'self'", ...consentOrigins].join(' '),
    'base-uri': "'none'",
  };
  for (const [name, sources] of Object.entries(screens.csp))
    own[name] = `${own[name]?.replace("'none'", '') ?? ''} ${sources}`.trim();
  return Object.entries(own)
    .map((directive) => directive.join(' '))
    .join('; ');
}

async function menuFor({ app, actor, request }: RouteContext, known: { unread?: unknown }): Promise<object[]> {
  const { maySend, isAdmin } = actor;
  // The mailbox's own list has counted them already.
  const unread =
    typeof known.unread === 'number' ? known.unread : isAdmin && (await app.countUnreadMessages(actor).catch(() => 0));
  return manifest()
    .adminMenu.filter(({ permission, path }) =>
      permission === 'admin' ? isAdmin : maySend || (isAdmin && path !== 'compose'),
    )
    .map(({ label, path }) => ({
      label: translated(label),
      path,
      isCurrent: request.path.split('/')[1] === path,
      count: path === 'mailbox' && unread,
    }));
}

/** A whole HTML document, in the host's layout if it has given one. */
export async function renderScreen(
  context: RouteContext,
  { view, title, data }: Extract<RouteResult, { view: string }>,
): Promise<string> {
  const { app, actor, request } = context;
  const { isAdmin, maySend } = actor;
  const { siteName, baseUrl, screens } = app.site;
  const common = {
    root: rootOf(context),
    lang: currentLanguage().tag,
    dir: directionOf(currentLanguage().tag),
    title,
    siteName,
    isAdmin,
    maySend,
    csrf: maySend || isAdmin ? csrfToken(app.tokens, actor) : '',
  };
  const body = renderView('frame', {
    notice: noticeOf(context),
    ...common,
    ...data,
    baseUrl,
    isWrapped: screens.wrap !== undefined,
    menu: await menuFor(context, data),
    caveats: app.getCaveats(actor).caveats,
    content: renderView(view, { ...common, ...data }),
  });
  const head = renderView('head', common);
  return screens.wrap
    ? screens.wrap({ title, head, body, request })
    : renderView('document', { ...common, head, body });
}
