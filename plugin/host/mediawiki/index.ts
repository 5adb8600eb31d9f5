import type { Request } from 'express';
import { english } from '../../base/i18n.js';
import { validate } from '../../base/validate.js';
import type { FileAddress, Host, Reader, Stylesheet, User } from '../host.js';
import { atOrigin, fileIn } from '../http.js';
import { Api, nullFor, Refusal } from './api.js';
import { expandList } from './lists.js';
import { EVERY_USER, membersIn } from './members.js';
import { type MediawikiOptions, mediawikiSchema } from './options.js';
import { addressOf, readPage, renderWikitext, UNREADABLE } from './pages.js';
import { readerAs } from './read-as.js';
import { readRecords, recordTypes } from './records.js';
import { siteReader } from './site.js';

export type { MediawikiOptions };

interface UserInfo {
  id: number;
  name: string;
  groups: string[];
  rights: string[];
  email?: string;
  emailauthenticated?: string;
  temp?: boolean;
  options?: { language?: string };
  blockid?: number;
  blockpartial?: boolean;
}

/** An uploaded image, a thumbnail, or the stylesheets of ResourceLoader. Nothing else is ever requested for a page. */
const IS_FILE = /^[^?]*\.(png|jpe?g|gif|webp|svg|avif)(\?\w*)?$|\/thumb\.php\?|\/load\.php\?only=styles&/i;
const MEDIAWIKI_NAMESPACE = '8';

/** Any visitor gets such an account by saving an edit. In 1.39, where they are experimental, only the name shows it. */
function isTemporary({ temp, groups, name }: UserInfo): boolean {
  return Boolean(temp) || groups.includes('temp') || name.startsWith('*Unregistered ');
}

/** A host that reads a MediaWiki through its Action API, as whoever the wiki's own cookies say is asking. */
export function mediawikiHost(options: MediawikiOptions): Host {
  const settings = validate(mediawikiSchema, options, 'bad-option', 'mediawiki');
  const { database } = settings;
  const api = new Api(settings);
  const siteFor = siteReader(api, settings.api);
  const none = nullFor(...UNREADABLE);

  async function identify(request: Request): Promise<User | null> {
    if (!request.headers.cookie) return null;
    const query = { action: 'query', meta: 'userinfo', uiprop: 'groups|rights|email|blockinfo|options' };
    const info = (
      await api.call<{ query: { userinfo: UserInfo } }>(query, { operator: false, user: null, request }).catch(none)
    )?.query.userinfo;
    if (!info?.id || isTemporary(info)) return null;
    const email = (info.emailauthenticated || !settings.emailAuthentication ? info.email : '') || undefined;
    const { groups, rights } = info.blockid && !info.blockpartial ? { groups: [], rights: [] } : info;
    return { id: String(info.id), name: info.name, email, groups, rights, language: info.options?.language };
  }

  async function file({ url }: FileAddress, reader: Reader): Promise<Buffer | null> {
    const address = new URL(url);
    if (address.origin !== (await siteFor(reader))?.server || !IS_FILE.test(address.pathname + address.search))
      return null;
    return fileIn(await api.get(atOrigin(settings.api, address), reader));
  }

  /** No list of the API filters by ending. The search covers the other namespaces, where the wiki has one for titles. */
  async function stylesheets(reader: Reader): Promise<string[]> {
    const found = new Set<string>();
    const lists = {
      allpages: { apnamespace: MEDIAWIKI_NAMESPACE, aplimit: 'max' },
      search: { srsearch: 'css', srwhat: 'title', srnamespace: '*', srlimit: 'max' },
    };
    for (const [list, parameters] of Object.entries(lists)) {
      try {
        for await (const title of api.titles(list, parameters, reader)) if (title.endsWith('.css')) found.add(title);
      } catch (error) {
        if (!(list === 'search' && error instanceof Refusal)) none(error);
      }
    }
    return [...found].sort();
  }

  async function stylesheet(titles: string, reader: Reader): Promise<Stylesheet | null> {
    const site = /^[^|]+\.css$/.test(titles) && (await siteFor(reader));
    if (!site) return null;
    type Found = { query: { pages?: { revisions?: { slots: { main: { content: string } } }[] }[] } };
    const found = await api
      .call<Found>(
        { action: 'query', titles, redirects: '1', prop: 'revisions', rvprop: 'content', rvslots: 'main' },
        reader,
      )
      .catch(none);
    const css = found?.query.pages?.[0]?.revisions?.[0]?.slots.main.content;
    // Outside the MediaWiki namespace such a page is wikitext, and people wrap it so that it shows as code.
    return css === undefined
      ? null
      : { css: css.replace(/<\/?(pre|source|syntaxhighlight)\b[^<>]*>/g, ''), url: addressOf(site, titles) };
  }

  /** The form offers the first 500. Any other can be typed. */
  async function categories(reader: Reader): Promise<string[]> {
    const query = { action: 'query', list: 'allcategories', acmin: '1', aclimit: '500' };
    const found = await api.call<{ query: { allcategories: { category: string }[] } }>(query, reader).catch(none);
    return found?.query.allcategories.map(({ category }) => category).filter((name) => name !== 'Records') ?? [];
  }

  return {
    identify,
    readAs: readerAs(api, settings, siteFor),
    async page(title, reader) {
      const site = await siteFor(reader);
      const page = site && (await readPage(api, site, title, reader));
      return page && site.isPrivate && database ? { ...page, readers: [EVERY_USER] } : page;
    },
    file,
    renderMessage: (source, title, reader) => renderWikitext(api, source, title, reader),
    defaultStylesheet: settings.defaultStylesheet,
    stylesheets,
    stylesheet,
    ...(database
      ? membersIn(database, settings, api, siteFor)
      : {
          whyNoGroups: english(
            'There are no groups, because members\' addresses are only in the wiki\'s database, and the option "mediawiki.database" is not set.',
          ),
        }),
    recordTypes: (reader) => recordTypes(api, reader),
    records: (type, reader) => readRecords(api, type, reader),
    async expandList(text, reader) {
      const site = await siteFor(reader);
      return site ? expandList(api, site, text, reader) : text;
    },
    categories,
    categoryPages: (category, reader) =>
      api.titles('categorymembers', { cmtitle: `Category:${category}`, cmtype: 'page', cmlimit: 'max' }, reader),
    async searchPages(text, reader) {
      const query = { action: 'query', list: 'prefixsearch', pssearch: text, pslimit: '20' };
      const found = text.trim()
        ? await api.call<{ query: { prefixsearch: { title: string }[] } }>(query, reader).catch(none)
        : null;
      return found?.query.prefixsearch.map(({ title }) => title) ?? [];
    },
  };
}
