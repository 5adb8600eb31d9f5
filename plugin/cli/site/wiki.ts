import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Request, RequestHandler, Response } from 'express';
import type { Site } from '../../app/index.js';
import { PagepostError } from '../../base/error.js';
import { escapeAngleFields } from '../../base/fields.js';
import { inLanguage, t } from '../../base/i18n.js';
import { manifest } from '../../base/manifest.js';
import { packageFile } from '../../base/package-file.js';
import { escapeHtml, percentDecode } from '../../base/text/escape.js';
import { directionOf } from '../../base/translations.js';
import { knownLanguage } from '../../base/values/formats.js';
import { pathOf } from '../../host/folder/files.js';
import type { Folder } from '../../host/folder/folder.js';
import { wordDefaultTitles } from '../../host/folder/markdown/labels.js';
import { mayRead } from '../../host/folder/source.js';
import type { Page, Reader } from '../../host/host.js';
import { showsTitle } from '../../letter/title.js';
import type { Pagepost } from '../../library/pagepost.js';
import { renderView } from '../../web/views.js';
import { readerLanguage } from './language.js';

const HOME_PAGES = ['Home', 'index', 'Main Page', 'README'];
const MOST_LISTED = 40;
/** A page may hold any HTML, and it shares its origin with the screens, so no script may run in it. */
const POLICY = "script-src 'none'; object-src 'none'; base-uri 'none'; form-action 'none'";

async function listPages(folder: Folder, reader: Reader): Promise<{ label: string; path: string }[]> {
  const pages = [];
  for await (const page of folder.summaries()) {
    if (page.format !== 'css' && !page.record && mayRead(page, reader))
      pages.push({ label: page.name, path: pathOf(page.name) });
  }
  const depth = ({ path }: { path: string }): number => path.split('/').length;
  return pages.sort((a, b) => depth(a) - depth(b)).slice(0, MOST_LISTED);
}

/** What is shown where there is no page. */
function standIn(path: string, siteName: string): { title: string; html: string } {
  const text = path ? t('There is no such page, or you may not read it.') : t('Choose a page.');
  return { title: path ? t('Not found') : siteName, html: `<p>${escapeHtml(text)}</p>` };
}

/** Shows the folder's pages and files, read-only. */
export function wikiPages(folder: Folder, site: Site, pagepost: Pagepost): RequestHandler {
  const { host, siteName, baseUrl } = site;
  const top = new URL(`${baseUrl}/`).pathname;
  const markdownCss = readFileSync(packageFile('templates/mail/markdown.css'), 'utf8');

  async function show(request: Request, response: Response): Promise<void> {
    const reader = { operator: false, user: await host.identify(request), request } as const;
    const path = percentDecode(request.path.slice(1));
    const file = await host.file?.({ url: baseUrl + request.path, path }, reader);
    if (file) return void response.type(extname(path)).send(file);

    let found: { name: string; page: Page } | undefined;
    for (const name of path ? [path] : HOME_PAGES) {
      const page = found ? null : await host.page(name, reader);
      if (page) found = { name, page };
    }
    const language = readerLanguage(site, request, reader.user);
    const page = found?.page ?? inLanguage(language, () => standIn(path, siteName));
    const pageLang = found ? found.page.lang || site.language : language.tag;
    const links = await pagepost.pageLinks(request, found?.name ?? '');
    const data = {
      ...{ top, siteName, page, markdownCss },
      lang: language.tag,
      dir: directionOf(language.tag),
      pageLang,
      pageDir: found?.page.dir ?? directionOf(knownLanguage(pageLang) ?? 'en'),
      html: inLanguage(site.translations.language(pageLang, 'mail'), () =>
        wordDefaultTitles(escapeAngleFields(page.html)),
      ),
      hasHeading: showsTitle(page.html, page.title),
      user: reader.user,
      pages: await listPages(folder, reader),
      links: found && links,
      mailings: (links.action ?? links.toolbox) && `${top}${manifest().mountPath.slice(1)}/mailings`,
    };
    response.status(found || !path ? 200 : 404).send(inLanguage(language, () => renderView('wiki', data)));
  }

  return (request, response, next) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') return next();
    if (request.path === '/favicon.ico') return void response.status(204).end();
    response.set({
      'Content-Security-Policy': POLICY,
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'no-cache',
    });
    show(request, response).catch((error: unknown) =>
      error instanceof PagepostError ? response.status(500).send(escapeHtml(error.message)) : next(error),
    );
  };
}
