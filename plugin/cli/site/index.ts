import express, { type Express, type RequestHandler } from 'express';
import type { Parts } from '../../app/services.js';
import { manifest } from '../../base/manifest.js';
import { isLoopback } from '../../base/text/loopback.js';
import { validate } from '../../base/validate.js';
import { Folder } from '../../host/folder/folder.js';
import { folderSchema, hostOf } from '../../host/folder/index.js';
import { startPagepost } from '../../library/pagepost.js';
import type { Run } from '../command.js';
import { noWiki } from '../host.js';
import { headerUser, SignIn } from './sign-in.js';
import { wikiPages } from './wiki.js';

export interface SiteFlags {
  user?: string;
  userHeader?: string;
}

export interface Site {
  app: Express;
  parts: Parts;
  url: string;
  signIn?: { name: string; url: string };
  close(): Promise<void>;
}

/** A page from elsewhere could otherwise reach this server by pointing a name of its own at loopback. */
function ownNamesOnly({ settings }: Parts): RequestHandler {
  const names = [settings.baseUrl, settings.publicUrl ?? []].flat().map((url) => new URL(url).hostname);
  return ({ hostname = '' }, response, next) => {
    if (isLoopback(hostname) || names.includes(hostname)) next();
    else
      response
        .status(421)
        .type('text')
        .send('This server does not go by that name. Give its public address with --base-url.');
  };
}

function appFor(parts: Parts): Express {
  return express()
    .disable('x-powered-by')
    .set('env', 'production')
    .set('trust proxy', 'loopback')
    .use(ownNamesOnly(parts));
}

async function besideMediawiki({ open }: Run<SiteFlags>, origin: string): Promise<Site> {
  const parts = await open();
  const { router, close } = startPagepost(parts);
  const { mountPath } = manifest();
  // The wiki's own path, such as /w, is no part of ours.
  const publicUrl = parts.settings.publicUrl ?? new URL(mountPath, parts.settings.baseUrl).href;
  parts.settings.publicUrl = publicUrl;
  const path = new URL(publicUrl).pathname;
  return { app: appFor(parts).use(path, router), parts, url: origin + path, close };
}

/** What `pagepost serve` answers with. */
export async function openSite(run: Run<SiteFlags>, origin: string): Promise<Site> {
  const { config, flags } = run;
  if (config.mediawiki) return besideMediawiki(run, origin);
  if (!config.wiki) throw noWiki();
  const { dir, encoding } = validate(folderSchema, config.wiki, 'bad-option');
  const folder = new Folder(dir, encoding);
  const signIn = new SignIn(origin);
  const parts = await run.open({
    baseUrl: origin,
    host: hostOf(folder, flags.userHeader ? headerUser(flags.userHeader) : signIn.user),
  });
  const name = flags.userHeader ? undefined : signIn.choose(await folder.users(), flags.user, parts.settings);
  const pagepost = startPagepost(parts);

  const basePath = new URL(parts.settings.baseUrl).pathname.replace(/\/$/, '');
  const app = appFor(parts)
    // A proxy may or may not take off the path that is in the base address.
    .use((request, _response, next) => {
      if (basePath && request.url.startsWith(`${basePath}/`)) request.url = request.url.slice(basePath.length);
      next();
    })
    .use(signIn.accept)
    .use(manifest().mountPath, pagepost.router)
    .use(wikiPages(folder, parts.settings, pagepost));
  const url = `${origin}${basePath}/`;
  return {
    app,
    parts,
    url,
    signIn: name === undefined ? undefined : { name, url: signIn.link(url) },
    close: pagepost.close,
  };
}
