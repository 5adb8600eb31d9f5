import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import fc from 'fast-check';
import DataStream from 'nodemailer/lib/smtp-connection/data-stream';
import { withQuickStuffing } from '#plugin/transport/smtp/dot-stuffing.js';
import { ROOT, SEEDED } from '../support/scratch.js';

test("dots are stuffed exactly as nodemailer's own way does it, wherever the chunks split", async () => {
  const chunk = fc
    .array(fc.constantFrom('.', '..', '\r\n', '\r\n.', 'a'), { minLength: 1 })
    .map((parts) => Buffer.from(parts.join('')));
  await fc.assert(
    fc.asyncProperty(fc.array(chunk, { minLength: 1 }), async (chunks) => {
      const [ours, theirs] = [withQuickStuffing(Readable.from(chunks)), Readable.from(chunks)];
      assert.equal(await text(ours.pipe(new DataStream())), await text(theirs.pipe(new DataStream())));
    }),
    SEEDED,
  );
});

test('nodemailer is pinned to one version, since its private parts are used here and for probes', () => {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  assert.match(dependencies.nodemailer, /^\d+\.\d+\.\d+$/);
});
