import type { Request } from 'express';
import type { Parts } from '../app/services.js';
import { manifest } from '../base/manifest.js';
import { identify } from './access.js';
import { linkTo } from './route.js';

/** One link for the page's actions and one for the toolbox. Both values are text, for the host to escape. */
export type PageLinks = Partial<Record<'action' | 'toolbox', { label: string; href: string }>>;

export async function pageLinks({ settings, publicUrl }: Parts, request: Request, title: string): Promise<PageLinks> {
  if (!(await identify(settings, request)).maySend) return {};
  const { origin } = new URL(settings.baseUrl);
  // On the site's own origin a path will do, and it holds under whatever name the site is reached.
  const top = `${publicUrl()}/`.startsWith(`${origin}/`) ? publicUrl().slice(origin.length) : publicUrl();
  const offered = manifest().pageActions.filter(({ option }) => settings[option]);
  return Object.fromEntries(
    offered.map(({ id, label, path }) => [id, { label, href: linkTo(`${top}/${path}`, { page: title }) }]),
  );
}
