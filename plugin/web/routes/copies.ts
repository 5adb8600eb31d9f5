import { readContent } from '../../outbox/composers.js';
import { type Copy, readCopy, readImages, withImages } from '../../outbox/copy.js';
import { readAddressee } from '../../outbox/reports.js';
import { framedHtml, framedText } from '../frame.js';
import { explain } from '../plain-words.js';
import { numberIn, type Route, type Visit } from '../route.js';
import { ownMailing } from './mailings.js';

async function namedCopy(visit: Visit): Promise<Copy> {
  return readCopy(visit.parts, (await ownMailing(visit, visit.text('id'))).id, numberIn(visit, 'position'));
}

export const copyRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailings/:id/copies/:position',
    access: 'reports',
    api: namedCopy,
    async screen(visit) {
      const [copy, id] = [await namedCopy(visit), visit.text('id')];
      const delivery = await readAddressee(visit.parts, id, numberIn(visit, 'position'));
      const attachments = (await readContent(visit.parts, id)).files.filter(({ cid }) => !cid);
      const data = { copy, delivery, attachments, meaning: explain(delivery), isText: visit.text('part') === 'text' };
      return { view: 'copy', title: `The copy for ${copy.to.name || copy.to.email}`, data };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/copies/:position/body',
    access: 'reports',
    async screen(visit) {
      const { html, text } = await namedCopy(visit);
      if (!html || visit.text('part') === 'text') return framedText(text);
      return framedHtml(withImages(html, await readImages(visit.parts, visit.text('id'))), true);
    },
  },
];
