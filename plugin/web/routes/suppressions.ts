import { isErasedKey } from '../../audience/erased.js';
import type { SuppressionImport } from '../../audience/import-suppressions.js';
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

export function suppressionData(item: Suppression): object {
  const { email, topic, reason } = item;
  const personLink = !isErasedKey(email) && linkTo('person', { email });
  return { ...item, personLink, stopped: describeTopic(topic), why: reasonLabels()[reason] };
}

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
    suppressions: suppressions.map(suppressionData),
    newer: context.text('after') && linkTo('suppressions', { search }),
    older: more && linkTo('suppressions', { search, after: suppressions.at(-1)?.email }),
  };
  return { view: 'suppressions', title: t('Suppressions'), data, status: problem ? 400 : 200 };
}

const add = async ({ app, actor, text }: RouteContext): Promise<{ added: number }> =>
  app.addSuppressions(actor, typedAddresses(t('Addresses'), text('email')), text('note'));

const remove = ({ app, actor, text }: RouteContext): Promise<{ removed: number }> =>
  app.removeSuppressions(actor, [text('email')], text('topic'));

function importFields({ text }: RouteContext): Record<string, string> {
  return Object.fromEntries(
    ['file', 'where', 'encoding', 'column', 'sheet', 'headingLine'].map((name) => [name, text(name)]),
  );
}

const importFile = (context: RouteContext): Promise<SuppressionImport> =>
  context.app.importUploadedSuppressions(context.actor, importFields(context));

/** A question about the file is asked with the upload and the answers so far in hidden fields. */
async function importScreen(context: RouteContext): Promise<RouteResult> {
  const shown = { view: 'suppressions-import', title: t('Import suppressions') };
  try {
    return { ...shown, data: { result: await importFile(context) } };
  } catch (error) {
    if (!(error instanceof PagepostError)) throw error;
    const { message: problem, question } = error;
    const { where, ...kept } = importFields(context);
    return { ...shown, data: { problem, question, kept, where }, status: 400 };
  }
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
    path: '/suppressions/import',
    access: 'admin',
    takesFiles: true,
    api: importFile,
    screen: importScreen,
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
