import { readFileSync } from 'node:fs';
import { packageFile } from './package-file.js';

/** The contents of plugin.json. */
export interface Manifest {
  id: string;
  name: string;
  entry: string;
  mountPath: string;
  permissions: { send: { right: string; group: string }; admin: { group: string } };
  pageActions: { id: 'action' | 'toolbox'; label: string; path: string; option: 'actionLink' | 'toolboxLink' }[];
  adminMenu: { label: string; path: string; permission: 'send' | 'admin' }[];
}

let cached: Manifest | undefined;

export function manifest(): Manifest {
  cached ??= JSON.parse(readFileSync(packageFile('plugin.json'), 'utf8')) as Manifest;
  return cached;
}
