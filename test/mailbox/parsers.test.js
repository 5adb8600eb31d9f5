import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { splitMessages } from '#plugin/mailbox/mbox.js';
import { Pop3Replies } from '#plugin/mailbox/servers/pop3-replies.js';
import { all, SEEDED } from '../support/scratch.js';

const line = fc.oneof(
  fc.constantFrom('', '.', '..', '.a', 'From me', '>From me', 'From a@b Mon Mar  2 10:00:00 2026', '+OK'),
  fc.stringMatching(/^[ -~\x80-\xff]{0,20}$/),
);
const cuts = fc.array(fc.nat());

function splitAt(text, places) {
  const bytes = Buffer.from(text, 'latin1');
  const ends = [...places.map((place) => place % bytes.length).sort((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

test('POP3 replies read back as they were, wherever the bytes are split', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(line), cuts, async (lines, places) => {
      const message = lines.map((text) => `${text}\r\n`).join('');
      const replies = new Pop3Replies(splitAt(`+OK\r\n${message.replace(/^\./gm, '..')}.\r\n+OK next\r\n`, places));
      assert.deepEqual(
        [await replies.status(), (await replies.block()).raw.toString('latin1'), await replies.status()],
        ['+OK', message, '+OK next'],
      );
    }),
    SEEDED,
  );
});

test('an mbox file gives its messages back, wherever the bytes are split', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(line), { minLength: 1 }),
      fc.constantFrom('\n', '\r\n'),
      cuts,
      async (bodies, end, places) => {
        const messages = bodies.map((lines) => ['Subject: x', '', ...lines, ''].join(end));
        const file = messages
          .map(
            (message) =>
              `From a@example.test Mon Mar  2 10:00:00 2026${end}${message.replace(/^>*From /gm, '>$&')}${end}`,
          )
          .join('');
        assert.deepEqual(
          (await all(splitMessages(splitAt(file, places), 1e6))).map(({ raw }) => raw.toString('latin1')),
          messages,
        );
      },
    ),
    SEEDED,
  );
});
