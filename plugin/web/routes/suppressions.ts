import { type Suppression, suppressionsCsv } from '../../audience/suppressions.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { firstOf } from '../../base/iterables.js';
import { describeTopic } from '../../base/topics.js';
import { typedAddresses } from '../../sending/form/form.js';
import { redirectWith } from '../notices.js';
import { linkTo, type Route, type RouteContext, type RouteResult } from '../route.js';

const reasonLabels = (): Record<Suppression['reason'], string> => ({
  unsubscribed: t('Unsubscribed'),
  admin: t('Added by an admin'),
  bounce: t('Bounced'),
  complaint: t('Reported as spam'),
});

/** A page ends with all of its last address, since the next starts after that address. */
async function page(
  { app, actor, text }: RouteContext,
  most: number,
): Promise<{ suppressions: Suppression[]; more: boolean }> {
  const { items, more } = await firstOf(
    app.listSuppressions(actor, { search: text('search').trim(), after: text('after') }),
    most,
  );
  const whole = more ? items.filter(({ email }) => email !== items.at(-1)?.email) : items;
  return { suppressions: whole.length ? whole : items, more };
}

async function screen(context: RouteContext, problem?: string): Promise<RouteResult> {
  const { suppressions, more } = await page(context, 51);
  const search = context.text('search');
  const data = {
    search,
    problem,
    typed: problem && { email: context.text('email'), note: context.text('note') },
    suppressions: suppressions.map((item) => ({
      ...item,
      stopped: describeTopic(item.topic),
      why: reasonLabels()[item.reason],
    })),
    newer: context.text('after') && linkTo('suppressions', { search }),
    older: more && linkTo('suppressions', { search, after: suppressions.at(-1)?.email }),
  };
  return { view: 'suppressions', title: t('Suppressions'), data, status: problem ? 400 : 200 };
}

const add = async ({ app, actor, text }: RouteContext): Promise<{ added: number }> =>
  app.addSuppressions(actor, typedAddresses(t('Addresses'), text('email')), text('note'));

const remove = ({ app, actor, text }: RouteContext): Promise<{ removed: number }> =>
  app.removeSuppressions(actor, [text('email')], text('topic'));

export const suppressionRoutes: Route[] = [
  {
    method: 'get',
    path: '/suppressions',
    access: 'admin',
    screen: (context) => screen(context),
    api: (context) => page(context, 500),
  },
  {
    method: 'get',
    path: '/suppressions.csv',
    access: 'admin',
    screen: ({ app, actor }) => ({
      download: suppressionsCsv(app.listSuppressions(actor)),
      filename: 'suppressions.csv',
      type: 'csv',
    }),
  },
  {
    method: 'post',
    path: '/suppressions',
    access: 'admin',
    api: add,
    screen: (context) =>
      add(context).then(
        ({ added }) =>
          redirectWith(
            context,
            t('{added, plural, one {# address is} other {# addresses are}} suppressed.', { added }),
            'suppressions',
          ),
        (error) => (error instanceof PagepostError ? screen(context, error.message) : Promise.reject(error)),
      ),
  },
  {
    method: 'post',
    path: '/suppressions/remove',
    access: 'admin',
    api: remove,
    async screen(context) {
      await remove(context);
      return redirectWith(
        context,
        t('The suppression of {email} is removed.', { email: context.text('email') }),
        'suppressions',
        {
          search: context.text('search'),
        },
      );
    },
  },
];
