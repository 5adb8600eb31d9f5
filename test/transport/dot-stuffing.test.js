import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import fc from 'fast-check';
import DataStream from 'nodemailer/lib/smtp-connection/data-stream';
import { DotStuffer } from '#plugin/transport/smtp/dot-stuffing.js';
import { SEEDED } from '../support/scratch.js';

test("dots are stuffed exactly as nodemailer's own way does it, wherever the chunks split", async () => {
  const chunk = fc
    .array(fc.constantFrom('.', '..', '\r\n', '\r\n.', 'a'), { minLength: 1 })
    .map((parts) => Buffer.from(parts.join('')));
  await fc.assert(
    fc.asyncProperty(fc.array(chunk, { minLength: 1 }), async (chunks) => {
      const stuffer = new DotStuffer();
      const ours = [...chunks.flatMap((one) => stuffer.stuff(one)), ...stuffer.end(), '.\r\n'].join('');
      assert.equal(ours, await text(Readable.from(chunks).pipe(new DataStream())));
    }),
    SEEDED,
  );
});
