import express, { type Express, type RequestHandler } from 'express';
import type { App } from '../../app/index.js';
import { inLanguage, t } from '../../base/i18n.js';
import { manifest } from '../../base/manifest.js';
import { isLoopback } from '../../base/text/loopback.js';
import { validate } from '../../base/validate.js';
import { Folder } from '../../host/folder/folder.js';
import { folderSchema, hostOf } from '../../host/folder/index.js';
import { startPagepost } from '../../library/pagepost.js';
import type { CommandContext } from '../command.js';
import { noWiki } from '../host.js';
import { readerLanguage } from './language.js';
import { headerUser, SignIn } from './sign-in.js';
import { wikiPages } from './wiki.js';

export interface SiteFlags {
  user?: string;
  userHeader?: string;
}

export interface ServedSite {
  server: Express;
  app: App;
  url: string;
  signIn?: { name: string; url: string };
}

/** A page from elsewhere could otherwise reach this server by pointing a name of its own at loopback. */
function ownNamesOnly({ site }: App): RequestHandler {
  const names = [site.baseUrl, site.publicUrl()].map((url) => new URL(url).hostname);
  return (request, response, next) => {
    const { hostname = '' } = request;
    if (isLoopback(hostname) || names.includes(hostname)) next();
    else
      response
        .status(421)
        .type('text')
        .send(
          inLanguage(readerLanguage(site, request), () =>
            t('This server does not go by that name. Give its public address with --base-url.'),
          ),
        );
  };
}

function serverFor(app: App): Express {
  return express()
    .disable('x-powered-by')
    .set('env', 'production')
    .set('trust proxy', 'loopback')
    .use(ownNamesOnly(app));
}

async function besideMediawiki({ open, config }: CommandContext<SiteFlags>, origin: string): Promise<ServedSite> {
  const baseUrl = String(config.options.baseUrl ?? config.defaults.baseUrl);
  // The wiki's own path, such as /w, is no part of ours.
  const app = await open(URL.canParse(baseUrl) ? { publicUrl: new URL(manifest().mountPath, baseUrl).href } : {});
  const path = new URL(app.site.publicUrl()).pathname;
  return { server: serverFor(app).use(path, startPagepost(app).router), app, url: origin + path };
}

/** What `pagepost serve` answers with. */
export async function openSite(run: CommandContext<SiteFlags>, origin: string): Promise<ServedSite> {
  const { config, flags } = run;
  if (config.mediawiki) return besideMediawiki(run, origin);
  if (!config.wiki) throw noWiki();
  const { dir, encoding } = validate(folderSchema, config.wiki, 'bad-option');
  const folder = new Folder(dir, encoding);
  const signIn = new SignIn(origin);
  const app = await run.open({
    baseUrl: origin,
    host: hostOf(folder, flags.userHeader ? headerUser(flags.userHeader) : signIn.user),
  });
  const name = flags.userHeader ? undefined : signIn.choose(await folder.users(), flags.user, app.site);
  const pagepost = startPagepost(app);

  const basePath = new URL(app.site.baseUrl).pathname.replace(/\/$/, '');
  const server = serverFor(app)
    // A proxy may or may not take off the path that is in the base address.
    .use((request, _response, next) => {
      if (basePath && request.url.startsWith(`${basePath}/`)) request.url = request.url.slice(basePath.length);
      next();
    })
    .use(signIn.accept(app.site))
    .use(manifest().mountPath, pagepost.router)
    .use(wikiPages(folder, app.site, pagepost));
  const url = `${origin}${basePath}/`;
  return {
    server,
    app,
    url,
    signIn: name === undefined ? undefined : { name, url: signIn.link(url) },
  };
}
