import { PagepostError } from '../../base/error.js';
import { inEnglish, t } from '../../base/i18n.js';
import { explain, explainRefusal } from '../explanations.js';
import { redirectWith } from '../notices.js';
import { linkTo, type Route, type RouteContext, type RouteResult } from '../route.js';
import { suppressionData } from './suppressions.js';

async function personData({ app, actor }: RouteContext, email: string): Promise<object> {
  const person = await app.getPerson(actor, email);
  const { responses, messages, suppressions, lists } = person;
  const deliveries = person.deliveries.map((delivery) => ({
    ...delivery,
    meaning: explain(delivery),
    responses: responses
      .filter(({ mailingId, position }) => mailingId === delivery.mailingId && position === delivery.position)
      .map((response) => ({ ...response, meaning: explainRefusal(response.reason) })),
  }));
  return {
    ...{ ...person, deliveries, suppressions: suppressions.map(suppressionData) },
    isEmpty: [deliveries, messages, suppressions, lists].every(({ length }) => !length),
    exportLink: linkTo('person.json', { email }),
    eraseLink: linkTo('person/erase', { email }),
  };
}

async function screen(context: RouteContext): Promise<RouteResult> {
  const email = context.text('email').trim();
  const shown = { view: 'person', title: t('One person') };
  try {
    return { ...shown, data: { email, person: email && (await personData(context, email)) } };
  } catch (error) {
    if (!(error instanceof PagepostError && error.code === 'bad-request')) throw error;
    return { ...shown, data: { email, problem: error.message }, status: 400 };
  }
}

export const personRoutes: Route[] = [
  {
    method: 'get',
    path: '/person',
    access: 'admin',
    screen,
    api: ({ app, actor, text }) => app.exportPerson(actor, text('email')),
  },
  {
    method: 'get',
    path: '/person.json',
    access: 'admin',
    async screen({ app, actor, text }) {
      const person = await inEnglish(() => app.exportPerson(actor, text('email')));
      return { download: Buffer.from(JSON.stringify(person, null, 2)), filename: `${person.email}.json`, type: 'json' };
    },
  },
  {
    method: 'get',
    path: '/person/erase',
    access: 'admin',
    screen: ({ text }) => ({
      view: 'person-erase',
      title: t('Erase this person?'),
      data: { email: text('email'), back: linkTo('person', { email: text('email') }) },
    }),
  },
  {
    method: 'post',
    path: '/person/erase',
    access: 'admin',
    api: ({ app, actor, text }) => app.erasePerson(actor, text('email')),
    async screen(context) {
      const { deliveries, messages } = await context.app.erasePerson(context.actor, context.text('email'));
      const notice = t(
        'The address is erased, with {deliveries, plural, one {# delivery} other {# deliveries}} and {messages, plural, one {# message} other {# messages}}.',
        { deliveries, messages },
      );
      return redirectWith(context, notice, 'person');
    },
  },
];
