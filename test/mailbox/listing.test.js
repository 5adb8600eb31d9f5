// Slow: its property test fills many mailboxes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { importInto, letterFrom } from '../support/mail.js';
import { onEachDatabase } from '../support/mariadb.js';
import { openSite } from '../support/pagepost.js';
import { SEEDED } from '../support/scratch.js';

const PAGE = 25;

/** Enough for several segments of the index, and for a search to match more than it would look up one by one. */
const MESSAGES = Array.from({ length: 1200 }, (_, index) => ({
  id: index + 1,
  // Out of the order of arrival, and with ties.
  at: Date.UTC(2020, 0, 1 + ((index * 37) % 400)),
  words: ['regatta', `boat${index % 7}`, `crew${index % 101}`, ...(index % 50 ? ['tide'] : ['𠮷野'])],
}));

const MBOX = MESSAGES.map(({ id, at, words }) =>
  letterFrom('a@example.test', `No. ${id}`, words.join(' ')).replace(/Date: .*/, `Date: ${new Date(at).toUTCString()}`),
)
  .map((letter) => `From a@example.test Mon Mar  2 10:00:00 2026\n${letter}\n`)
  .join('');

const someIds = fc
  .tuple(fc.integer({ min: 1, max: MESSAGES.length }), fc.integer({ min: 1, max: 40 }))
  .map(([first, count]) => Array.from({ length: count }, (_, index) => first + index));
const step = fc.record({
  change: fc.constantFrom('read', 'unread', 'delete', 'delete', 'restore', 'empty'),
  ids: someIds,
  starts: fc.subarray(['reg', 'tide', 'boat3', 'crew1', '𠮷', 'absent'], { maxLength: 2 }),
  share: fc.nat(11),
});
const CHANGES = {
  read: { unread: false },
  unread: { unread: true },
  delete: { folder: 'trash' },
  restore: { folder: 'inbox' },
};

onEachDatabase((empty) => {
  test('after any changes, the counts, pages and searches agree with a plain list of the messages', async (t) => {
    const { as, options } = await openSite(t, { ...(await empty()), mailbox: { pageSize: PAGE } });
    const { api } = as('ada');
    await importInto(options, MBOX);
    let model = MESSAGES.map((message) => ({ ...message, folder: 'inbox', unread: true })).sort(
      (a, b) => b.at - a.at || b.id - a.id,
    );

    async function compare(folder, starts, share) {
      const matches = model.filter(
        (message) =>
          message.folder === folder && starts.every((start) => message.words.some((word) => word.startsWith(start))),
      );
      const offset = Math.floor((matches.length * share) / 10);
      const { total, unread, messages } = await api(
        `/mailbox?${new URLSearchParams({ folder, search: starts.join(' '), offset })}`,
      );
      assert.deepEqual(
        [total, unread, messages.map(({ id }) => id)],
        [
          matches.length,
          model.filter((message) => message.folder === 'inbox' && message.unread).length,
          matches.slice(offset, offset + PAGE).map(({ id }) => id),
        ],
        `${starts} in the ${folder}, from ${offset}`,
      );
    }

    for (const { change, ids, starts, share } of fc.sample(step, { ...SEEDED, numRuns: 30, unbiased: true })) {
      await api(`/mailbox/${change}`, { ids });
      model =
        change === 'empty'
          ? model.filter(({ folder }) => folder === 'inbox')
          : model.map((message) => (ids.includes(message.id) ? { ...message, ...CHANGES[change] } : message));
      await compare('inbox', starts, share);
      await compare('inbox', ['regatta'], share);
      await compare('trash', starts, 0);
    }
    assert.ok(model.length < MESSAGES.length, 'nothing was removed, so the steps are too few');
  });
});
