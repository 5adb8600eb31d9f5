import { validate } from '../../base/validate.js';
import type { ViewableCopy } from '../../outbox/copy.js';
import { formSchema } from '../../sending/form/form.js';
import { framedCopy } from '../frame.js';
import type { Route, RouteContext } from '../route.js';
import { numberIn } from '../route.js';

const namedCopy = ({ app, actor, text }: RouteContext): Promise<ViewableCopy> =>
  app.getDraftCopy(actor, text('id'), text('as'));

export const draftRoutes: Route[] = [
  {
    method: 'post',
    path: '/drafts',
    access: 'send',
    takesFiles: true,
    async api({ app, actor, fields: given }) {
      const draft = await app.createDraft(actor, validate(formSchema, given, 'bad-request'));
      const { id, counts, filteredOut, notes, file, warnings, fields, branches, fingerprint } = draft;
      const suggestedRecords = await app.getDraftRecordType(actor, id);
      return { id, counts, filteredOut, notes, file, warnings, fields, branches, suggestedRecords, fingerprint };
    },
  },
  {
    method: 'get',
    path: '/drafts/:id/recipients',
    access: 'send',
    api(context) {
      const { app, actor, text } = context;
      const page = { search: text('search'), offset: numberIn(context, 'offset'), limit: 500 };
      return app.findDraftRecipients(actor, text('id'), page);
    },
  },
  {
    method: 'get',
    path: '/drafts/:id/preview',
    access: 'send',
    api: async (context) => (await namedCopy(context)).copy,
    screen: async (context) => framedCopy(await namedCopy(context), context.text('part')),
  },
  {
    method: 'post',
    path: '/drafts/:id/test',
    access: 'send',
    api: ({ app, actor, text }) => app.sendDraftTest(actor, text('id'), text('as')),
  },
];
