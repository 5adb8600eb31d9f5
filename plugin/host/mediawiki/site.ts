import type { Reader } from '../host.js';
import { type Api, nullFor } from './api.js';

/** What a wiki says about itself. */
export interface Site {
  /** Its public origin, which need not be the one at which we reach the API. */
  server: string;
  articlepath: string;
  scriptpath: string;
  lang: string;
  rtl: boolean;
  /** The local word for "Category". */
  category: string;
  groups: string[];
  /** Those that `$wgAutopromote` fills. The wiki works out for each request whether a user is in them. */
  automaticGroups: string[];
  isPrivate: boolean;
}

interface Info {
  query: {
    general: Site;
    namespaces: Record<string, { name: string }>;
    usergroups: { name: string; number?: number }[];
  };
}

/** These have no rows in the wiki's tables. */
const IMPLICIT_GROUPS = ['*', 'user', 'autoconfirmed', 'temp', 'named'];
const KEPT_MS = 60_000;

/** Returns a function that gives the site, or `null` to someone who may not read it. */
export function siteReader(api: Api, apiUrl: string): (reader: Reader) => Promise<Site | null> {
  let kept: { site: Site; until: number } | undefined;
  const read = (reader: Reader | null): Promise<Info | null> =>
    api
      .call<Info>(
        { action: 'query', meta: 'siteinfo', siprop: 'general|namespaces|usergroups', sinumberingroup: '1' },
        reader,
      )
      .catch(nullFor('readapidenied'));

  return async (reader) => {
    if (kept && kept.until > Date.now()) return kept.site;
    const open = await read(null);
    const info = open ?? (await read(reader));
    if (!info) return null;
    const { general, namespaces, usergroups } = info.query;
    const groups = usergroups.map(({ name }) => name).filter((name) => !IMPLICIT_GROUPS.includes(name));
    const site = {
      ...general,
      server: new URL(general.server, apiUrl).origin,
      category: namespaces[14]?.name ?? 'Category',
      groups,
      automaticGroups: usergroups.flatMap(({ name, number }) => (number === undefined ? name : [])),
      isPrivate: !open,
    };
    kept = { site, until: Date.now() + KEPT_MS };
    return site;
  };
}
