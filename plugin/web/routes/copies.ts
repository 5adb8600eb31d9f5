import type { App } from '../../app/index.js';
import { t } from '../../base/i18n.js';
import { explain } from '../explanations.js';
import { framedCopy } from '../frame.js';
import type { Route, RouteContext } from '../route.js';
import { numberIn } from '../route.js';

function namedCopy(context: RouteContext): ReturnType<App['getCopy']> {
  return context.app.getCopy(context.actor, context.text('id'), numberIn(context, 'position'));
}

export const copyRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailings/:id/copies/:position',
    access: 'reports',
    api: async (context) => (await namedCopy(context)).copy,
    async screen(context) {
      const { copy, delivery, attachments } = await namedCopy(context);
      const data = { copy, delivery, attachments, meaning: explain(delivery), isText: context.text('part') === 'text' };
      return { view: 'copy', title: t('The copy for {name}', { name: copy.to.name || copy.to.email }), data };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/copies/:position/body',
    access: 'reports',
    screen: async (context) => framedCopy(await namedCopy(context), context.text('part')),
  },
];
