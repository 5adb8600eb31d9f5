import { toRecipient } from '../../audience/entry.js';
import type { Recipient, Skipped } from '../../audience/recipient.js';
import { compositionSchema } from '../../composing/composition.js';
import type { OpenDraft } from '../../composing/drafts.js';
import { type Copy, copyOf, withImages } from '../../outbox/copy.js';
import { queueTest } from '../../sending/send-page.js';
import { validate } from '../../validate.js';
import { framedHtml, framedText } from '../frame.js';
import { firstOf, numberIn, type Route, type Visit } from '../route.js';

const NOBODY = { email: 'someone@example.org', name: '', values: [] };

/** The copy for this address, or else for the first recipient, or else for someone with no values. */
export function previewCopy({ content, roster }: OpenDraft, email: string): Copy {
  return copyOf(content, roster.find(email) ?? NOBODY);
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
  { roster }: OpenDraft,
  search: string,
  most: number,
  offset = 0,
): Promise<{ recipients: Recipient[]; skipped: Skipped[]; more: boolean }> {
  const entries = await firstOf(
    matching(roster.entries(), search, ({ name, email }) => `${name} ${email}`, offset),
    most,
  );
  const skipped = await firstOf(
    matching(roster.skipped(), search, ({ item, reason }) => `${item} ${reason}`, offset),
    most,
  );
  return { recipients: entries.items.map(toRecipient), skipped: skipped.items, more: entries.more || skipped.more };
}

const named = ({ drafts, sender, text }: Visit): Promise<OpenDraft> => drafts.get(text('id'), sender);

export const draftRoutes: Route[] = [
  {
    method: 'post',
    path: '/drafts',
    access: 'send',
    takesFiles: true,
    async api({ drafts, sender, fields: given }) {
      const { id, roster, notes, warnings, fields, fingerprint } = await drafts.make(
        validate(compositionSchema, given, 'bad-request'),
        sender,
      );
      return {
        id,
        counts: { recipients: roster.recipientCount, skipped: roster.skippedCount },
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
    api: async (visit) => findPeople(await named(visit), visit.text('search'), 500, numberIn(visit, 'offset')),
  },
  {
    method: 'get',
    path: '/drafts/:id/preview',
    access: 'send',
    api: async (visit) => previewCopy(await named(visit), visit.text('as')),
    async screen(visit) {
      const draft = await named(visit);
      const { html, text } = previewCopy(draft, visit.text('as'));
      return html && visit.text('part') !== 'text'
        ? framedHtml(withImages(html, draft.letter.images), true)
        : framedText(text);
    },
  },
  {
    method: 'post',
    path: '/drafts/:id/test',
    access: 'send',
    async api(visit) {
      const draft = await named(visit);
      return queueTest(visit.parts, draft, draft.roster.find(visit.text('as')));
    },
  },
];
