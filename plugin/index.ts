// All that the package exports. Whatever is here has to keep working in every later release.
import type { Options } from './app/options.js';
import type { Pagepost } from './library/pagepost.js';

export type { PagepostEvents } from './app/services.js';
export type { Suppression } from './audience/suppressions.js';
export { type ErrorCode, PagepostError } from './base/error.js';
export { type FolderOptions, folderHost } from './host/folder/index.js';
export type { FileAddress, Host, Member, Page, PersonRecord, Reader, Stylesheet, User } from './host/host.js';
export type { Delivery, Mailing } from './outbox/mailing.js';
export type { Preview } from './sending/preview.js';
export type { MessageRequest, SendRequest } from './sending/requests.js';
export type { SeriesRequest } from './series/definition.js';
export type { Series } from './series/store.js';
export { type CustomTransport as Transport, memoryTransport } from './transport/custom.js';
export type { Options, Pagepost };

/** Checks the options, opens the database and starts delivering. */
export async function createPagepost(options: Options): Promise<Pagepost> {
  // The rest is loaded only now, so that importing the package costs little.
  // The check comes first, since some dependencies fail as they load from a bundle.
  (await import('./base/package-file.js')).requirePackageFiles();
  return (await import('./library/pagepost.js')).openPagepost(options);
}
