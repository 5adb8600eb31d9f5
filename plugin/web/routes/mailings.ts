import { PagepostError } from '../../base/error.js';
import { validate } from '../../base/validate.js';
import { MAILING_STATES, type Mailing } from '../../outbox/mailing.js';
import { findByKey } from '../../outbox/queue.js';
import { listMailings, noSuchMailing, readMailing } from '../../outbox/store/mailings.js';
import { changesSince, fingerprint, withDraft } from '../../sending/draft.js';
import { formSchema, toRequest } from '../../sending/form/form.js';
import { formOfMailing } from '../../sending/form/reuse.js';
import { queueDraft } from '../../sending/send-page.js';
import { progressBar } from '../chart.js';
import { choiceIn, linkTo, numberIn, type Route, type RouteContext } from '../route.js';

const PAGE_SIZE = 25;

/** Somebody else's mailing does not exist, except for an admin. */
export async function ownMailing({ parts, sender, isAdmin }: RouteContext, id: string): Promise<Mailing> {
  const mailing = await readMailing(parts, id);
  if (!isAdmin && mailing.sender.id !== sender.id) throw noSuchMailing(id);
  return mailing;
}

async function history(context: RouteContext): Promise<{ mailings: Mailing[]; more: boolean }> {
  const { parts, sender, isAdmin, text } = context;
  const state = choiceIn(context, 'state', MAILING_STATES);
  const filter = {
    senderId: isAdmin ? undefined : sender.id,
    page: text('page').trim(),
    state,
    offset: numberIn(context, 'offset'),
  };
  const found = await listMailings(parts, { ...filter, limit: PAGE_SIZE + 1 });
  return { mailings: found.slice(0, PAGE_SIZE), more: found.length > PAGE_SIZE };
}

function checkUnchanged(before: string, now: string): void {
  if (before === now) return;
  const changes = changesSince(before, now).join(' ');
  throw new PagepostError('changed', changes || 'The fingerprint is not that of a draft of this page and audience.');
}

async function create({ parts, sender, fields: { fingerprint: expected, ...fields } }: RouteContext): Promise<Mailing> {
  const form = validate(formSchema, fields, 'bad-request');
  const earlier = await findByKey(parts, sender, form.idempotencyKey || undefined);
  if (earlier) return earlier;
  return withDraft(parts, await toRequest(form, sender, parts), sender, async (draft) => {
    if (expected) checkUnchanged(String(expected), await fingerprint(draft));
    return queueDraft(parts, draft, { form });
  });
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
      return { view: 'mailings', title: 'Mailings', data };
    },
  },
  { method: 'post', path: '/mailings', access: 'send', takesFiles: true, api: create },
  {
    method: 'get',
    path: '/mailings/:id/form',
    access: 'send',
    api: async (context) =>
      formOfMailing(context.parts, context.sender, (await ownMailing(context, context.text('id'))).id),
  },
];
