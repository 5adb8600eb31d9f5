import { caveats } from '../../outbox/caveats.js';
import { readChoices } from '../../sending/form/choices.js';
import { list } from '../../sending/form/field-types.js';
import { csrfToken } from '../csrf.js';
import type { Route } from '../route.js';

export const sessionRoutes: Route[] = [
  { method: 'get', path: '/', access: 'reports', screen: () => ({ redirect: 'mailings' }) },
  {
    method: 'get',
    path: '/session',
    access: 'reports',
    api: ({ parts, sender, maySend, isAdmin }) => ({
      csrf: csrfToken(parts.tokens, sender),
      name: sender.name,
      maySend,
      isAdmin,
      mode: parts.settings.mode,
      caveats: caveats(parts, { inDetail: isAdmin }),
    }),
  },
  { method: 'get', path: '/choices', access: 'send', api: ({ parts, sender }) => readChoices(parts, sender) },
  {
    method: 'get',
    path: '/pages',
    access: 'send',
    api: async ({ parts, sender, text }) => ({
      titles: (await parts.settings.host.searchPages?.(text('search'), sender.reader)) ?? [],
    }),
  },
  {
    method: 'post',
    path: '/uploads',
    access: 'reports',
    takesFiles: true,
    api: async ({ parts, sender, fields }) => ({
      uploads: await parts.uploads.require(sender.id, list.parse(fields.file)),
    }),
  },
];
