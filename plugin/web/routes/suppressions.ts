import { describeTopic, EVERYTHING } from '../../audience/recipient.js';
import { type Suppression, suppressionsCsv } from '../../audience/suppressions.js';
import { PagepostError } from '../../base/error.js';
import { counted } from '../../base/text/wording.js';
import { typedAddresses } from '../../sending/form/form.js';
import { redirectWith } from '../notices.js';
import { firstOf, linkTo, type Route, type RouteContext, type RouteResult } from '../route.js';

const REASONS = {
  unsubscribed: 'Unsubscribed',
  admin: 'Added by an admin',
  bounce: 'Bounced',
  complaint: 'Reported as spam',
};

/** A page ends with all of its last address, since the next starts after that address. */
async function page(
  { parts, text }: RouteContext,
  most: number,
): Promise<{ suppressions: Suppression[]; more: boolean }> {
  const { items, more } = await firstOf(
    parts.suppressions.list({ search: text('search').trim(), after: text('after') }),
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
      why: REASONS[item.reason],
    })),
    newer: context.text('after') && linkTo('suppressions', { search }),
    older: more && linkTo('suppressions', { search, after: suppressions.at(-1)?.email }),
  };
  return { view: 'suppressions', title: 'Suppressions', data, status: problem ? 400 : 200 };
}

async function add({ parts, text }: RouteContext): Promise<{ added: number }> {
  const addresses = typedAddresses('Addresses', text('email'));
  if (!addresses.length) throw new PagepostError('bad-request', 'Give at least one address.');
  for (const address of addresses) await parts.suppressions.add(address, [EVERYTHING], 'admin', text('note'));
  return { added: addresses.length };
}

async function remove({ parts, text }: RouteContext): Promise<{ removed: number }> {
  return { removed: await parts.suppressions.remove(text('email'), text('topic') ? { topic: text('topic') } : {}) };
}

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
    screen: ({ parts }) => ({
      download: suppressionsCsv(parts.suppressions.list()),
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
          redirectWith(context, `${counted(added, 'address is', 'addresses are')} suppressed.`, 'suppressions'),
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
      return redirectWith(context, `The suppression of ${context.text('email')} is removed.`, 'suppressions', {
        search: context.text('search'),
      });
    },
  },
];
