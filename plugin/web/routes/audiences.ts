import { parseForm } from '../../sending/form/form.js';
import { deleteAudience, saveAudience, useAudience } from '../../sending/form/reuse.js';
import type { Route } from '../route.js';

export const audienceRoutes: Route[] = [
  {
    method: 'post',
    path: '/audiences',
    access: 'send',
    takesFiles: true,
    api: ({ parts, sender, text, fields }) => saveAudience(parts, sender, text('name'), parseForm(fields)),
  },
  {
    method: 'get',
    path: '/audiences/:id',
    access: 'send',
    api: ({ parts, sender, text }) => useAudience(parts, sender, text('id')),
  },
  {
    method: 'post',
    path: '/audiences/:id/delete',
    access: 'send',
    async api({ parts, sender, text }) {
      await deleteAudience(parts, sender, text('id'));
      return {};
    },
  },
];
