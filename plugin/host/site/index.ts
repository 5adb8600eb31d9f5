import type { Request } from 'express';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { validate } from '../../base/validate.js';
import type { Host, Page, Reader, User } from '../host.js';
import { atOrigin, fileIn, type HttpResponse, httpRequest } from '../http.js';
import { extractPage, textIn } from './extract.js';
import { type SiteOptions, siteSchema } from './options.js';
import { peopleIn } from './people.js';

export type { SiteOptions };

/** Marks our own requests, so that a title which leads to Pagepost's screens cannot start a chain of them. */
const OWN_REQUEST = 'x-pagepost-read';

/** A login page need have no password field, but a redirect to one shows in its path, or in the way back that it carries. */
function leadsToLogin(asked: URL, reached: URL): boolean {
  const carriesWayBack = [...reached.searchParams.values()].some(
    (value) => asked.pathname !== '/' && value.includes(asked.pathname),
  );
  return (
    reached.pathname !== asked.pathname &&
    (carriesWayBack || /\b(log|sign)[-_]?[io]n\b|\b(o?auth\d?|sso|saml|sessions?)\b/i.test(reached.pathname))
  );
}

/** A host for a site that has no adapter. A page's title is its path, and it is read from the site with the sender's cookies. */
export function siteHost(options: SiteOptions): Host {
  const settings = validate(siteSchema, options, 'bad-option');
  const { url: top, stylesheets, timeoutSeconds } = settings;

  const standInHeaders = new WeakMap<object, Record<string, string>>();

  async function readAs(id: string): Promise<{ user: User; request: Partial<Request> } | null> {
    const { user, headers = {} } = (await settings.readAs?.(id)) ?? {};
    const standIn = { headers };
    standInHeaders.set(standIn, headers);
    return user ? { user, request: standIn } : null;
  }

  function request(url: URL, reader: Reader): Promise<HttpResponse> {
    const own = reader.operator
      ? settings.operatorHeaders
      : (standInHeaders.get(reader.request) ?? { Cookie: reader.request.headers.cookie ?? '' });
    return httpRequest(url, { headers: { ...own, [OWN_REQUEST]: '1' }, timeoutSeconds });
  }

  async function read(url: URL, reader: Reader): Promise<HttpResponse> {
    const answer = await request(url, reader);
    if (answer.status >= 500)
      throw new PagepostError(
        'host',
        t('The site answers {status} for {path}.', { status: answer.status, path: url.pathname }),
      );
    return answer;
  }

  /** Whatever the path holds, it stays behind the origin. */
  const below = (path: string): URL => new URL(`${top}/${path.replace(/^\/+/, '')}`);

  /** Relative to the site's public address, where it is below the address that we read from. */
  const publicPath = ({ href, pathname, search }: URL): string =>
    href.startsWith(`${top}/`) ? `./${href.slice(top.length + 1)}` : pathname + search;

  const choices = new Map(stylesheets.map((entry) => [[entry].flat().join(' + '), [entry].flat()]));
  const listed = stylesheets.flat().map((path) => below(path).pathname);
  const { selector, remove, pageStyles: sheets = !listed.length || listed } = settings;

  async function readPage(title: string, reader: Reader): Promise<Page | 'missing' | 'not-selected'> {
    const answer = await read(below(title), reader);
    const page = leadsToLogin(below(title), answer.url)
      ? 'missing'
      : await extractPage(answer, { selector, remove, sheets });
    return typeof page === 'string' ? page : { ...page, url: publicPath(answer.url) };
  }

  return {
    identify: async (request) => (request.headers[OWN_REQUEST] ? null : ((await settings.user(request)) ?? null)),
    async page(title, reader) {
      const page = await readPage(title, reader);
      return typeof page === 'string' ? null : page;
    },
    async whyMissing(title, reader) {
      if ((await readPage(title, reader)) !== 'not-selected') return undefined;
      return t(
        'The site answers there, but the selector "{selector}" finds nothing in its answer. Check that option.',
        {
          selector: settings.selector,
        },
      );
    },
    async file({ url, path }, reader) {
      const address = new URL(url);
      const own =
        path === undefined
          ? atOrigin(top, address)
          : below(path.replace(/[%?#]/g, encodeURIComponent) + address.search);
      // Some sites answer 500 for what they lack. A browser shows the page without such a stylesheet, and so does the mail.
      return fileIn(await (own.pathname.endsWith('.css') ? request : read)(own, reader));
    },
    defaultStylesheet: [...choices.keys()][0],
    stylesheets: () => [...choices.keys()],
    async stylesheet(title, reader) {
      const [path, ...more] = choices.get(title) ?? [];
      if (path && more.length) {
        const imports = [path, ...more].map((one) => `@import "${publicPath(below(one))}";`);
        return { css: imports.join('\n'), url: './' };
      }
      const answer = path && (await read(below(path), reader));
      return answer && fileIn(answer) ? { css: textIn(answer), url: publicPath(answer.url) } : null;
    },
    ...(settings.readAs && { readAs }),
    ...peopleIn(settings),
  };
}
