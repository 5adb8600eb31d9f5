import { flag } from '../../sending/form/field-types.js';
import { parseForm } from '../../sending/form/form.js';
import type { Route } from '../route.js';

export const audienceRoutes: Route[] = [
  {
    method: 'post',
    path: '/audiences',
    access: 'send',
    takesFiles: true,
    api: ({ app, actor, text, fields }) =>
      app.saveAudience(actor, text('name'), parseForm(fields), { shared: flag.parse(text('shared')) }),
  },
  {
    method: 'get',
    path: '/audiences/:id',
    access: 'send',
    api: ({ app, actor, text }) => app.getAudience(actor, text('id')),
  },
  {
    method: 'post',
    path: '/audiences/:id/delete',
    access: 'send',
    async api({ app, actor, text }) {
      await app.deleteAudience(actor, text('id'));
      return {};
    },
  },
];
