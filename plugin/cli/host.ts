import { PagepostError } from '../base/error.js';
import type { FolderOptions } from '../host/folder/index.js';
import type { Host } from '../host/host.js';
import type { MediawikiOptions } from '../host/mediawiki/index.js';
import type { Config } from './config.js';

export function noWiki(): PagepostError {
  return new PagepostError('bad-option', 'Say where the pages are, with --wiki DIR or --mediawiki API_URL.');
}

/** Most commands read no pages, so a missing host is an error only once one is asked for. */
export async function hostFor({ wiki, mediawiki }: Config): Promise<Host> {
  if (wiki) return (await import('../host/folder/index.js')).folderHost(wiki as FolderOptions);
  if (mediawiki) return (await import('../host/mediawiki/index.js')).mediawikiHost(mediawiki as MediawikiOptions);
  return { identify: () => null, page: () => Promise.reject(noWiki()) };
}
