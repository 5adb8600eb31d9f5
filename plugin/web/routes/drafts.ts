import { toRecipient } from '../../audience/entry.js';
import type { Recipient, Skipped } from '../../audience/recipient.js';
import { validate } from '../../base/validate.js';
import { type Copy, copyOf, withImages } from '../../outbox/copy.js';
import type { OpenDraft } from '../../sending/form/draft-cache.js';
import { formSchema } from '../../sending/form/form.js';
import { queueTest } from '../../sending/send-page.js';
import { framedHtml, framedText } from '../frame.js';
import { firstOf, numberIn, type Route, type RouteContext } from '../route.js';

const NOBODY = { email: 'someone@example.org', name: '', values: [] };

/** The copy for this address, or else for the first recipient, or else for someone with no values. */
export function previewCopy({ content, recipientList }: OpenDraft, email: string): Copy {
  return copyOf(content, recipientList.find(email) ?? NOBODY);
}

async function* matching<Item extends object>(
  batches: AsyncIterable<Item[]>,
  search: string,
  textOf: (item: Item) => string,
  skip: number,
): AsyncGenerator<Item> {
  let seen = 0;
  for await (const items of batches)
    for (const item of items)
      if (textOf(item).toLowerCase().includes(search.trim().toLowerCase()) && seen++ >= skip) yield item;
}

export async function findPeople(
  { recipientList }: OpenDraft,
  search: string,
  most: number,
  offset = 0,
): Promise<{ recipients: Recipient[]; skipped: Skipped[]; more: boolean }> {
  const entries = await firstOf(
    matching(recipientList.entries(), search, ({ name, email }) => `${name} ${email}`, offset),
    most,
  );
  const skipped = await firstOf(
    matching(recipientList.skipped(), search, ({ item, reason }) => `${item} ${reason}`, offset),
    most,
  );
  return { recipients: entries.items.map(toRecipient), skipped: skipped.items, more: entries.more || skipped.more };
}

const named = ({ drafts, sender, text }: RouteContext): Promise<OpenDraft> => drafts.get(text('id'), sender);

export const draftRoutes: Route[] = [
  {
    method: 'post',
    path: '/drafts',
    access: 'send',
    takesFiles: true,
    async api({ drafts, sender, fields: given }) {
      const { id, recipientList, notes, warnings, fields, fingerprint } = await drafts.make(
        validate(formSchema, given, 'bad-request'),
        sender,
      );
      return {
        id,
        counts: { recipients: recipientList.recipientCount, skipped: recipientList.skippedCount },
        notes,
        warnings,
        fields,
        fingerprint,
      };
    },
  },
  {
    method: 'get',
    path: '/drafts/:id/recipients',
    access: 'send',
    api: async (context) => findPeople(await named(context), context.text('search'), 500, numberIn(context, 'offset')),
  },
  {
    method: 'get',
    path: '/drafts/:id/preview',
    access: 'send',
    api: async (context) => previewCopy(await named(context), context.text('as')),
    async screen(context) {
      const draft = await named(context);
      const { html, text } = previewCopy(draft, context.text('as'));
      return html && context.text('part') !== 'text'
        ? framedHtml(withImages(html, draft.letter.images), true)
        : framedText(text);
    },
  },
  {
    method: 'post',
    path: '/drafts/:id/test',
    access: 'send',
    async api(context) {
      const draft = await named(context);
      return queueTest(context.parts, draft, draft.recipientList.find(context.text('as')));
    },
  },
];
