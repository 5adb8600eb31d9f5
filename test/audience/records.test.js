import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { folderHost } from 'pagepost';
import { siteHost } from 'pagepost/site';
import { RecipientList } from '#plugin/audience/recipient-list.js';
import { addRecords } from '#plugin/audience/records.js';
import { LIMITS } from '../support/letter.js';
import { open } from '../support/pagepost.js';
import { all, folderOf, SEEDED } from '../support/scratch.js';

const operator = { operator: true };
const record = (lines) => `---\nrecord: Crew\n${lines}\n---\n`;
const everyone = { page: 'News', records: 'Crew' };

for (const [typed, wanted] of [
  ['@atname', '@atname'],
  ['Newsletter #12', 'Newsletter #12'],
  ['Flat # 4', 'Flat # 4'],
  ['#fff', '#fff'],
  ['Spring # change this', 'Spring'],
  ['AGM: agenda', 'AGM: agenda'],
  ['Bring:', 'Bring:'],
  ['[Club] News', '[Club] News'],
  ['"Tern" for sale', '"Tern" for sale'],
  ['*New* boats & 50% off!', '*New* boats & 50% off!'],
  ['&Co', '&Co'],
  ['- none -', '- none -'],
  ['{name|you}', '{name|you}'],
  ['"a: #b" # remark', 'a: #b'],
  ['[a, b]', 'a, b'],
  ['\n  - @a\n  - b', '@a, b'],
  ['|\n  Line: one #1\n  two: @b', 'Line: one #1\ntwo: @b'],
  ['one\n  two', 'one two'],
  ['~', ''],
  ['null', ''],
  ['Null', 'Null'],
]) {
  test(`in front matter, ${JSON.stringify(typed)} is ${JSON.stringify(wanted)}`, async () => {
    const host = folderHost({ dir: folderOf({ 'A.md': record(`Value: ${typed}\nAfter: x`) }) });
    assert.deepEqual((await all(host.records('Crew', operator)))[0].fields, { Value: wanted, After: 'x' });
  });
}

test('each address of a record is mailed, a broken record is skipped with its line, and the rest is noted', async (t) => {
  const files = {
    'A.md': record('Email: mum@example.test, dad@example.test\nDoctor: doc@example.test'),
    'B.md': record('Email:\n  - b1@example.test\n  - b2@'),
    'C.md': record('Email: c@example.test\n Boat: [Tern'),
  };
  const { pagepost } = await open(t, { files });
  const { recipients, skipped, notes } = await pagepost.preview(everyone);
  assert.deepEqual(
    recipients.map(({ email }) => email),
    ['mum@example.test', 'dad@example.test', 'b1@example.test'],
  );
  assert.match(JSON.stringify(skipped), /"B: b2@".*"C\.md, line 4/);
  assert.match(notes.join(), /"Doctor", which are not mailed/);
  assert.match((await pagepost.preview({ ...everyone, to: 'c@example.test' })).notes.join(), /C\.md, line 4/);
});

test('a broken contact page in a category is skipped, and the others are mailed', async (t) => {
  const files = {
    'A.md': '---\ncategories: Crew\na: [\n---\na@example.test',
    'B.md': '---\ncategories: Crew\n---\nb@example.test',
  };
  const { recipients, skipped } = await (await open(t, { files })).pagepost.preview({
    page: 'News',
    to: 'Category:Crew',
  });
  assert.deepEqual([recipients.map(({ email }) => email), skipped.length], [['b@example.test'], 1]);
  assert.match(skipped[0].reason, /^A\.md, line/);
});

test('a value from a function is sensible text', async () => {
  const values = {
    due: new Date('2027-03-01'),
    at: new Date(2027, 2, 1, 9, 30),
    home: { town: 'Ghent' },
    boats: ['a', null, 'b'],
    nick: null,
  };
  const records = () => [{ type: 'Crew', ...values }];
  const host = siteHost({ url: 'http://127.0.0.1', selector: 'main', user() {}, records });
  assert.deepEqual((await all(host.records('Crew', operator)))[0].fields, {
    due: '2027-03-01',
    at: '2027-03-01 09:30',
    home: 'Ghent',
    boats: 'a, b',
    nick: '',
  });
});

test("every address in a record's address field ends among the recipients or the skipped", async () => {
  const written = fc.constantFrom('@', 'Ann <@>', 'mailto:@', '@ (home)', '"Roe, Ann" <@>', '@.');
  const cell = fc.tuple(
    fc.array(fc.tuple(written, fc.boolean()), { minLength: 1 }),
    fc.constantFrom(', ', '; ', ' ', '\n', ' and ', ' / '),
  );
  const data = folderOf();
  await fc.assert(
    fc.asyncProperty(cell, async ([parts, separator]) => {
      const emails = parts.map(([, isSound], index) => `p${index}x@${isSound ? 'example.test' : 'example'}`);
      const Email = parts.map(([form], index) => form.replace('@', emails[index])).join(separator);
      const list = await RecipientList.open({ data, limits: LIMITS }, { keepsRows: false, commonTopics: [] });
      await addRecords(list, 'Crew', [{ title: 'A', fields: { Email } }], true);
      const [recipients, skipped] = [(await all(list.entries())).flat(), (await all(list.skipped())).flat()];
      list.close();
      const sound = emails.filter((email) => email.endsWith('.test'));
      assert.deepEqual(
        recipients.map(({ email }) => email),
        sound,
      );
      assert.equal(skipped.length, emails.length - sound.length);
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test("a field in an attachment's name is filled, and cannot make it a path", async (t) => {
  const { deliver, smtp } = await open(t);
  const file = { name: 'a.csv', content: 'email,berth\na@example.test,../B:4\nb@example.test,\n' };
  await deliver({ file, attachments: [{ filename: 'Berth {berth|none}.txt', content: 'x' }] });
  const nameFor = async (address) => (await smtp.mailTo(address)).attachments[0].filename;
  assert.deepEqual(
    [await nameFor('a@example.test'), await nameFor('b@example.test')],
    ['Berth ..-B-4.txt', 'Berth none.txt'],
  );
});

test('what looks like a field that people have, and is not filled, is warned of', async (t) => {
  const files = { 'Merge.md': 'Dear «Name», \\*|NAME|\\* `{name}` {name:upper} ｛name｝ «bonjour» 5% or 9%' };
  const { warnings } = await (await open(t, { files })).pagepost.preview({
    page: 'Merge',
    to: 'Ann <ann@example.test>',
  });
  assert.deepEqual(
    warnings.map(({ code }) => code),
    ['field-unfilled'],
  );
  assert.match(warnings[0].message, /«Name», \*\|NAME\|\*, \{name\} and 2 more/);
});
