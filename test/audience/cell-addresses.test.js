import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { readList } from '../support/audience.js';
import { SEEDED } from '../support/scratch.js';

const emailsOf = ({ recipients }) => recipients.map(({ email }) => email.replace('@example.test', ''));
const JOINERS = ['; ', ', ', ' ', ' / ', '/', ' and ', ' or ', ' & ', '|', ' | ', ' und ', ', and ', '\n'];

for (const joiner of JOINERS) {
  test(`two addresses joined by ${JSON.stringify(joiner)} are both mailed`, async () => {
    const read = await readList(`Name,Email\nRoes,"a@example.test${joiner}b@example.test"`);
    assert.deepEqual([emailsOf(read), read.skipped], [['a', 'b'], []]);
  });
}

test('a sign that belongs to an address or a name splits nothing', async () => {
  const read = await readList(
    "Email\nr&d@example.test\nRita and Ray <roes@example.test>\no'neil@example.test\n+4712@example.test\n2.joe@example.test",
  );
  assert.deepEqual([emailsOf(read), read.skipped], [['r&d', 'roes', "o'neil", '+4712', '2.joe'], []]);
});

test('a bullet, a number or an apostrophe before an address is dropped', async () => {
  const plain = await readList('- a@example.test\n-b@example.test\n1. c@example.test\n2.d@example.test');
  assert.deepEqual([emailsOf(plain), plain.skipped], [['a', 'b', 'c', 'd'], []]);
  assert.deepEqual(emailsOf(await readList("Name,Email\nRita,'rita@example.test")), ['rita']);
});

test('a line that is commented out is skipped', async () => {
  const read = await readList('a@example.test\n#b@example.test\n# c@example.test left in May\n// d@example.test');
  assert.deepEqual(emailsOf(read), ['a']);
  assert.deepEqual(
    read.skipped.map(({ reason }) => /comment/.test(reason)),
    [true, true, true],
  );
});

test('every address in a list is mailed, skipped, or counted under a column that is not mailed', async () => {
  // Each "%" becomes an address of its own.
  const one = fc.constantFrom(
    ...['%', '%', '%', 'Rita Roe <%>', '% (work)', 'mailto:%', '-%', "'%", '#%', 'ask % first', '"%" <%>'],
    `${'long '.repeat(60)}%`,
  );
  const several = fc
    .tuple(fc.array(one, { minLength: 1, maxLength: 3 }), fc.constantFrom(...JOINERS.slice(0, -1), ' ::: ', ' not '))
    .map(([items, joiner]) => items.join(joiner));
  const cell = fc.oneof(several, fc.constantFrom('', 'Rita Roe', 'no email', '12', 'JosÃ©', '/o=Labs/cn=rita'));
  const top = fc.constantFrom(
    [],
    [['Name', 'Email', 'Notes']],
    [['Write to %'], ['Kdo', 'Kam', 'Dinner @ 7?']],
    [['Name', 'E-mail Address', 'E-mail 2 Address']],
  );
  const rows = fc.array(fc.array(cell, { minLength: 1, maxLength: 3 }), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(top, rows, async (above, below) => {
      const addresses = [];
      const fill = (text) =>
        text.replaceAll('%', () => `p${addresses.push(`p${addresses.length + 1}x@example.test`)}x@example.test`);
      const table = [...above, ...below, ['Sam', '%', '']].map((cells) => cells.map(fill));
      const content = `sep=,\n${stringify(table, { quoted: true })}`;
      const answer = (answers) =>
        readList(content, answers).catch((error) => {
          if (!error.question) throw error;
          const { option, choices } = error.question;
          return answer({
            ...answers,
            [option]: option === 'headingLine' ? Number(choices[0].value) : choices[0].value,
          });
        });
      const { recipients, skipped, file } = await answer({});
      const listed = [...recipients.map(({ email }) => email), ...skipped.map(({ item }) => item)].join(' ');
      const missing = addresses.filter((address) => !listed.includes(address));
      const missingUnder = (heading) =>
        missing.filter((address) => table.some((cells) => cells[file.headings.indexOf(heading)]?.includes(address)));
      assert.deepEqual(
        Object.fromEntries(file.unmailed.map(({ column, count }) => [column, count])),
        Object.fromEntries(
          file.headings.map((heading) => [heading, missingUnder(heading).length]).filter(([, n]) => n),
        ),
      );
    }),
    { ...SEEDED, numRuns: 200 },
  );
});
