import { t } from '../../base/i18n.js';
import { firstOf } from '../../base/iterables.js';
import { validate } from '../../base/validate.js';
import { MAILING_STATES, type Mailing } from '../../outbox/mailing.js';
import { formSchema } from '../../sending/form/form.js';
import { progressBar } from '../chart.js';
import { choiceIn, linkTo, numberIn, type Route, type RouteContext } from '../route.js';

const PAGE_SIZE = 25;

async function history(context: RouteContext): Promise<{ mailings: Mailing[]; more: boolean }> {
  const { app, actor, text } = context;
  const filter = {
    page: text('page').trim(),
    state: choiceIn(context, 'state', MAILING_STATES),
    offset: numberIn(context, 'offset'),
  };
  const { items, more } = await firstOf(app.listMailings(actor, filter), PAGE_SIZE);
  return { mailings: items, more };
}

function create({ app, actor, fields: { fingerprint, ...fields } }: RouteContext): Promise<Mailing> {
  const form = validate(formSchema, fields, 'bad-request');
  return app.sendPage(actor, { form }, { fingerprint: fingerprint ? String(fingerprint) : undefined });
}

export const mailingRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailings',
    access: 'reports',
    api: history,
    async screen(context) {
      const { mailings, more } = await history(context);
      const filter = { page: context.text('page'), state: context.text('state') };
      const offset = numberIn(context, 'offset');
      const data = {
        filter,
        states: MAILING_STATES,
        mailings: mailings.map((mailing) => ({ ...mailing, bar: progressBar(mailing.counts) })),
        isMoving: mailings.some(({ state }) => state === 'sending' || state === 'queued'),
        newer: offset > 0 && linkTo('mailings', { ...filter, offset: Math.max(0, offset - PAGE_SIZE) }),
        older: more && linkTo('mailings', { ...filter, offset: offset + PAGE_SIZE }),
      };
      return { view: 'mailings', title: t('Mailings'), data };
    },
  },
  { method: 'post', path: '/mailings', access: 'send', takesFiles: true, api: create },
  {
    method: 'get',
    path: '/mailings/:id/form',
    access: 'send',
    api: ({ app, actor, text }) => app.getMailingForm(actor, text('id')),
  },
];
