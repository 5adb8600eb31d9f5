import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { folderHost } from 'pagepost';
import { resolve } from '../support/audience.js';
import { WIKI } from '../support/pagepost.js';
import { folderOf, SEEDED } from '../support/scratch.js';

const host = folderHost({
  dir: folderOf({
    ...WIKI,
    'Jane Doe.md': '---\ncategories: [Crew]\n---\nWrite to jane@example.test, not to old@example.test.',
    'Omar Haddad.md': '---\ncategories: Crew\n---\n[Mail me](mailto:omar@example.test?subject=Hi)',
    'Silent.md': '---\ncategories: [Crew]\n---\nNo address here.',
    'List.md': '# Heading\n\n* [[Jane Doe]]\n* extra@example.test\n',
    'Loop.md': '{{Loop}}',
  }),
});
const typed = (to, options) => resolve({ to }, { host, ...options });

test('names survive their commas, and duplicates go whatever their case', async () => {
  const { people, skipped } = await typed(
    '"Roe, Rita" <rita@example.test>; Ivo Lind <IVO@example.test>, ivo@example.test',
  );
  assert.deepEqual(people, ['Roe, Rita <rita@example.test>', 'Ivo Lind <IVO@example.test>']);
  assert.match(skipped[0].reason, /duplicate/);
});

test('addresses come as mail programs paste them', async () => {
  const { people, skipped } =
    await typed(`To: Roe, Rita <rita@example.test>; 'Ivo Lind' <ivo@example.test<mailto:ivo@example.test>>
    mailto:pia+x@example.test\u00a0o'neil@example.test
    用户@例子.example`);
  assert.deepEqual(skipped, []);
  assert.deepEqual(people, [
    'Roe, Rita <rita@example.test>',
    'Ivo Lind <ivo@example.test>',
    '<pia+x@example.test>',
    "<o'neil@example.test>",
    '<用户@例子.example>',
  ]);
});

test('a comma in an unquoted name does not cut it', async () => {
  const names = ['Van Dyke, Ann', 'Lind, Ivo', "'Roe, Rita'", 'Bo Ek, PhD'];
  const { recipients, skipped } = await typed(
    names.map((name, index) => `${name} <p${index}@example.test>`).join(', '),
  );
  assert.deepEqual([recipients.map(({ name }) => name), skipped], [names.map((name) => name.replaceAll("'", '')), []]);
});

test('a contact page gives its first address', async () => {
  assert.deepEqual((await typed('* Jane Doe\n* [[Omar Haddad]]')).people, [
    'Jane Doe <jane@example.test>',
    'Omar Haddad <omar@example.test>',
  ]);
});

test('a category gives its contact pages, and a list page is expanded', async () => {
  const { people, skipped } = await typed('Category:Crew');
  assert.deepEqual([people.length, skipped], [2, [{ item: 'Silent', reason: 'There is no address on this page.' }]]);
  assert.deepEqual((await typed('{{List}}')).people, ['Jane Doe <jane@example.test>', '<extra@example.test>']);
  await assert.rejects(typed('{{Loop}}'), { message: /includes itself/ });
});

test('whatever is left out is listed with its reason', async () => {
  const { recipients, skipped } = await typed('lena@example\nNobody Here\nCategory:Empty\n{{Gone}}');
  assert.deepEqual(recipients, []);
  assert.deepEqual(
    skipped.map(({ item }) => item),
    ['lena@example', 'Nobody Here', 'Category:Empty', '{{Gone}}'],
  );
  assert.match(skipped.map(({ reason }) => reason).join(), /incomplete.*no page.*no pages/);
});

test('a part of a title gets a hint', async () => {
  assert.match((await typed('Haddad')).skipped[0].reason, /Did you mean "Omar Haddad"/);
});

test('a page that the sender may not read gives no address, as a contact or as a list', async () => {
  const reader = { operator: false, user: { id: 'x', name: 'X', groups: [] } };
  const { recipients, skipped } = await typed('Secret, {{Secret}}', { reader });
  assert.deepEqual([recipients, skipped.length], [[], 2]);
  assert.doesNotMatch(JSON.stringify(skipped), /secret@/);
});

test('the separators are an option', async () => {
  assert.equal((await typed('a@example.test|b@example.test', { separators: '\\|' })).recipients.length, 2);
});

test('any list of named addresses, joined in any way, gives exactly those people', async () => {
  const person = fc.record({
    name: fc.stringMatching(/^([A-ZÅ][a-zé]{1,8}([,;]? [A-Z][a-z']{1,8}[a-z])?)?$/),
    local: fc.stringMatching(/^[a-z][a-z0-9_+'-]{0,10}[a-z]$/),
    separator: fc.constantFrom(', ', ';', '\n', '\r\n* ', ' ;\n\n', ','),
  });
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(person, { selector: ({ local }) => local, minLength: 1 }), async (list) => {
      const text = list
        .map(
          ({ name, local, separator }) =>
            (name ? `"${name}" <${local}@example.test>` : `${local}@example.test`) + separator,
        )
        .join('');
      const { people, skipped } = await resolve({ to: text });
      assert.deepEqual(
        [people, skipped],
        [list.map(({ name, local }) => `${name} <${local}@example.test>`.trim()), []],
      );
    }),
    SEEDED,
  );
});
