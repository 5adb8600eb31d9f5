import * as z from 'zod';
import { validate } from '../../base/validate.js';
import { list } from '../../sending/form/field-types.js';
import { csrfToken } from '../csrf.js';
import type { Route } from '../route.js';

export const sessionRoutes: Route[] = [
  { method: 'get', path: '/', access: 'reports', screen: () => ({ redirect: 'mailings' }) },
  {
    method: 'get',
    path: '/session',
    access: 'reports',
    api({ app, actor }) {
      const { name, maySend, isAdmin } = actor;
      app.expectSender(actor);
      return { csrf: csrfToken(app.tokens, actor), name, maySend, isAdmin, ...app.getCaveats(actor) };
    },
  },
  { method: 'get', path: '/choices', access: 'send', api: ({ app, actor }) => app.getChoices(actor) },
  {
    method: 'get',
    path: '/pages',
    access: 'send',
    api: async ({ app, actor, text }) => ({ titles: await app.searchPages(actor, text('search')) }),
  },
  {
    method: 'get',
    path: '/suggestions',
    access: 'send',
    api: async ({ app, actor, text }) => ({ suggestions: await app.getFormSuggestions(actor, text('search')) }),
  },
  {
    method: 'post',
    path: '/uploads',
    access: 'reports',
    takesFiles: true,
    api: async ({ app, actor, fields }) => ({
      uploads: await app.getUploads(actor, validate(z.object({ file: list }), fields, 'bad-request').file, {
        required: true,
      }),
    }),
  },
];
