import { type Copy, readCopy, readImages, withImages } from '../../outbox/copy.js';
import { readAddressee } from '../../outbox/store/mailings.js';
import { readContent } from '../../outbox/worker/builder-cache.js';
import { explain } from '../explanations.js';
import { framedHtml, framedText } from '../frame.js';
import { numberIn, type Route, type RouteContext } from '../route.js';
import { ownMailing } from './mailings.js';

async function namedCopy(context: RouteContext): Promise<Copy> {
  return readCopy(context.parts, (await ownMailing(context, context.text('id'))).id, numberIn(context, 'position'));
}

export const copyRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailings/:id/copies/:position',
    access: 'reports',
    api: namedCopy,
    async screen(context) {
      const [copy, id] = [await namedCopy(context), context.text('id')];
      const delivery = await readAddressee(context.parts, id, numberIn(context, 'position'));
      const attachments = (await readContent(context.parts, id)).files.filter(({ cid }) => !cid);
      const data = { copy, delivery, attachments, meaning: explain(delivery), isText: context.text('part') === 'text' };
      return { view: 'copy', title: `The copy for ${copy.to.name || copy.to.email}`, data };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/copies/:position/body',
    access: 'reports',
    async screen(context) {
      const { html, text } = await namedCopy(context);
      if (!html || context.text('part') === 'text') return framedText(text);
      return framedHtml(withImages(html, await readImages(context.parts, context.text('id'))), true);
    },
  },
];
