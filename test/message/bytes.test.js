import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import fc from 'fast-check';
import { Tokens } from '#plugin/base/tokens.js';
import { fill } from '#plugin/letter/fill.js';
import { createMessageBuilder } from '#plugin/message/build.js';
import { chunksOf, lengthOf } from '#plugin/message/bytes.js';
import { dkimSigner } from '#plugin/message/dkim.js';
import { dkimKey } from '../support/dkim.js';
import { SEEDED } from '../support/scratch.js';
import { parseMail } from '../support/smtp.js';

const { dkim, verify } = dkimKey();
const live = { mode: 'live', modeAddresses: [] };
const context = { tokens: new Tokens('secret'), signers: { dkim: dkimSigner(dkim) }, settings: live };
const FIXED = {
  ...live,
  charset: 'utf-8',
  from: { name: '', email: 'wiki@example.test' },
  returnPath: 'wiki@example.test',
  headers: [],
  publicUrl: 'https://wiki.example.test',
  unsubscribe: true,
  smime: {},
};

const awkward = fc.constantFrom(
  ' ',
  '\t',
  '\n',
  '\n.',
  '.',
  '=',
  '=20',
  '\n--=_alternative',
  'From ',
  'é',
  '😀',
  'x'.repeat(75),
  ' '.repeat(80),
  'y'.repeat(1200),
  '=?utf-8?Q?a?=',
  '<',
  '&',
);
const text = fc
  .array(fc.oneof(awkward, fc.string({ unit: 'grapheme' })), { maxLength: 12 })
  .map((parts) => parts.join(''));
const template = (place) =>
  fc
    .array(
      fc.oneof(
        text,
        fc.record({
          key: fc.constantFrom('a', 'b'),
          fallback: text,
          typed: fc.constant('{a}'),
          place: fc.constant(place),
        }),
      ),
      { maxLength: 6 },
    )
    .map((parts) => ['[', ...parts, ']']);

test('for any letter and values, the bytes parse back exactly, keep the line limit, and verify under DKIM', async () => {
  const letters = fc.record({ subject: template('text'), text: template('text'), html: template('html') });
  await fc.assert(
    fc.asyncProperty(
      letters,
      fc.record({ a: text, b: text }),
      fc.uint8Array({ minLength: 1, maxLength: 300 }),
      async (letter, values, file) => {
        const content = {
          ...FIXED,
          ...letter,
          files: [{ filename: 'a.bin', type: 'application/octet-stream', size: file.length }],
        };
        const compose = await createMessageBuilder(content, () => [Buffer.from(file)], context);
        const { pieces } = await compose({
          mailingId: 'abcdefghjkmn',
          position: 1,
          email: 'a@example.test',
          name: values.a.slice(0, 250).toWellFormed(),
          values,
          topics: ['*'],
        });
        const raw = await buffer(chunksOf(pieces));
        const mail = await parseMail(raw);
        const filled = (part) => fill(letter[part], new Map(Object.entries(values)));

        assert.deepEqual(
          [mail.text, mail.html, mail.subject],
          [filled('text'), filled('html'), filled('subject').replace(/\p{Cc}+/gu, ' ')],
        );
        assert.deepEqual([...mail.attachments[0].content], [...file]);
        const [head, ...body] = String(raw).split('\r\n\r\n');
        for (const line of head.split('\r\n')) assert.match(line, /^[ -~]{1,998}$/);
        for (const line of body.join('\r\n').split('\r\n')) assert.match(line, /^[\t -~]{0,76}$/);
        assert.deepEqual([raw.length, await verify(raw)], [lengthOf(pieces), 'pass']);
      },
    ),
    SEEDED,
  );
});
