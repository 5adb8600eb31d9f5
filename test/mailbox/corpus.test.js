// Public mail from the test sets of Sisimai and of Ruby's mail gem. It is not kept here: PAGEPOST_CORPUS names its folder.
// Slow: it imports every message through the command line.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, test } from 'node:test';
import { parse } from 'csv-parse/sync';
import { commandLine } from '../support/cli.js';

const corpus = process.env.PAGEPOST_CORPUS;
/** Its label says soft, and its own diagnostic says 5.1.1. */
const DOUBTED = 'rfc3464-01.eml';

async function imported(t, folder, names) {
  const messages = await commandLine(t).json(
    'mailbox',
    'import',
    ...names.map((name) => resolve(corpus, folder, name)),
  );
  assert.equal(messages.length, names.length);
  return names.map((name, index) => [name, messages[index]]);
}

describe('the corpus', { skip: !corpus && 'PAGEPOST_CORPUS is not set' }, () => {
  test('every MIME file gives its expected values', async (t) => {
    const expected = JSON.parse(readFileSync(resolve(corpus, 'mime/expected.json')));
    const squeezed = (text) => text.replace(/\s/g, '');
    for (const [name, message] of await imported(t, 'mime', Object.keys(expected))) {
      const { subject = message.subject, from = message.from.email, text60 = '', attachments = [] } = expected[name];
      assert.deepEqual([squeezed(message.subject), message.from.email], [squeezed(subject), from], name);
      assert.ok(squeezed(message.text).startsWith(squeezed(text60)), name);
      for (const { filename, sha256, newlineSensitive } of attachments.filter((attachment) => attachment.filename)) {
        const found = message.attachments.find((attachment) => attachment.filename === filename);
        assert.ok(found && (!sha256 || newlineSensitive || found.sha256 === sha256), `${name}: ${filename}`);
      }
    }
  });

  test('95% of the bounces get the right kind, recipients and hardness, and no soft one is called hard', async (t) => {
    const rows = parse(readFileSync(resolve(corpus, 'bounces/expected.tsv')), {
      delimiter: '\t',
      columns: true,
      quote: false,
      relax_column_count: true,
    });
    const messages = await imported(t, 'bounces', [...new Set(rows.map(({ file }) => file))]);
    const wrong = messages.filter(([name, { kind, reports }]) => {
      const own = rows.filter(({ file }) => file === name);
      const reportOn = ({ recipient }) => reports.find(({ email }) => email.toLowerCase() === recipient.toLowerCase());
      if (name !== DOUBTED)
        for (const row of own) assert.ok(row.hard !== 'false' || !reportOn(row)?.hard, `${name} is called hard`);
      const named = own.filter((row) => row.recipient && /bounce|complaint/.test(row.kind));
      const isRight = (row) => reportOn(row) && (!row.hard || String(reportOn(row).hard) === row.hard);
      return (
        kind !== own[0].kind.replace('none', 'message') ||
        !named.every(isRight) ||
        (named.length > 0 && named.length !== reports.length)
      );
    });
    t.diagnostic(
      `${messages.length - wrong.length} of ${messages.length} are right. Wrong: ${wrong.map(([name]) => name)}`,
    );
    assert.ok(wrong.length <= messages.length * 0.05);
  });

  test('bounces of less common forms get their kind and hardness, but for five that prove too little', async (t) => {
    const rows = parse(readFileSync(resolve(corpus, 'bounces-missed/expected.tsv')), {
      delimiter: '\t',
      columns: true,
    });
    const messages = await imported(
      t,
      'bounces-missed',
      rows.map(({ file }) => file),
    );
    const hardIn = ({ reports }) => reports.filter(({ hard }) => hard).length;
    const wrong = messages.filter(
      ([, message], index) => message.kind !== 'bounce' || hardIn(message) !== Number(rows[index].hard),
    );
    assert.deepEqual(
      wrong.map(([name, message]) => [name, message.kind, hardIn(message)]),
      [
        // The domain that does not exist is the sender's.
        ['lhost-exim-37.eml', 'bounce', 0],
        // These two give no reason.
        ['lhost-interscanmss-03.eml', 'bounce', 0],
        ['lhost-messagelabs-03.eml', 'bounce', 0],
        // The server is still trying.
        ['lhost-opensmtpd-12.eml', 'bounce', 0],
        // A person forwarded it.
        ['lhost-sendmail-14.eml', 'message', 0],
      ],
    );
  });
});
