import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readList } from '../support/audience.js';

const lines = (text) => text.replaceAll(' / ', '\n');
const RITA = 'Rita Roe <rita@example.test>';

/** A list, the line of its headings, and the lines that are skipped. Each gives Rita Roe and nobody else. */
const HEADINGS = {
  'a first row with no address': [
    'Name,Email,Boat / Joe Bloggs,no email,Tern / Rita Roe,rita@example.test,Gull',
    1,
    [2],
  ],
  'the same in unknown words': ['Kdo,Adresa,Loď / Joe Bloggs,nemá,Tern / Rita Roe,rita@example.test,Gull', 1, [2]],
  'an @ in a heading': ['Team,Name,Email,Dinner @ 7? / Red,Rita Roe,rita@example.test,Yes', 1, []],
  'an example in a heading': ['Name,Email (such as a@b) / Rita Roe,rita@example.test', 1, []],
  'no headings, and no address at first': ['Joe Bloggs,no email,12 / Rita Roe,rita@example.test,14', 'none', [1]],
  'no headings, and a value that recurs': ['Joe,Post,Red / Rita Roe,rita@example.test,Red', 'none', [1]],
  'years as headings': [
    'Name,Email,2023,2024,2025,2026,2027,2028,2029 / Rita Roe,rita@example.test,1,2,3,4,5,6,7',
    1,
    [],
  ],
  'words above numbers': ['Printed,Monday, / Wer Genau,wohin,Alter / Rita Roe,rita@example.test,41', 2, []],
  'a title merged across the table': ['Email list,Email list / Name,Email / Rita Roe,rita@example.test', 2, []],
  'a title that mentions an address': [
    'Send changes to sec@example.test / Name,Email / Rita Roe,rita@example.test',
    2,
    [1],
  ],
  'two rows, with "Name" above its parts': ['Name,,Email / First,Last, / Rita,Roe,rita@example.test', 2, []],
  'two rows, with "Name" merged down': ['Name,Contact, / ,Email,Phone / Rita Roe,rita@example.test,0123', 2, []],
  'two rows, with merged cells filled in': ['Name,Name,Email / First,Last,Email / Rita,Roe,rita@example.test', 2, []],
  'a person under a column with no heading': [
    'Name,Email, / Joe Bloggs,,Tern / Rita Roe,rita@example.test,Gull',
    1,
    [2],
  ],
};

for (const [kind, [list, line, skippedLines]] of Object.entries(HEADINGS)) {
  test(`finds the headings of a list with ${kind}`, async () => {
    const { people, file, skipped } = await readList(lines(list));
    assert.deepEqual(
      [people, file.headingLine, skipped.map(({ item }) => Number(/\d+/.exec(item)))],
      [[RITA], line, skippedLines],
    );
  });
}

test('a row that could be headings or a person is asked about, and either answer is taken', async () => {
  const list = lines('Joe Bloggs,Post Only / Rita Roe,rita@example.test');
  const { code, question } = await readList(list).catch((error) => error);
  assert.deepEqual(
    [code, question.option, question.choices.map(({ value }) => value)],
    ['ambiguous-file', 'headingLine', ['1', 'none']],
  );
  assert.deepEqual((await readList(list, { headingLine: 1 })).file.headings, ['Joe Bloggs', 'Post Only']);
  assert.match((await readList(list, { headingLine: 'none' })).skipped[0].item, /^Line 1/);
  await assert.rejects(readList(list, { headingLine: 7 }), { code: 'bad-file', message: /line 7/ });
});

const NAMES = [
  ['Nom;Prénom;Courriel / Dupont;Hélène;h@example.test', 'Hélène Dupont'],
  ['Name;Vorname;E-Mail / von Berg;Jörg;j@example.test', 'Jörg von Berg'],
  ['Nombre,Apellidos,Correo / Ana María,Ruiz Gil,a@example.test', 'Ana María Ruiz Gil'],
  ['Name,First name,Email / Rita Roe,Rita,r@example.test', 'Rita Roe'],
  ['Name,First name,Email / Robert Roe,Bob,r@example.test', 'Robert Roe'],
  ['Mrs,Rita,Roe,rita@example.test', 'Rita Roe'],
  ['Dr.,Rita Roe,x@example.test', 'Rita Roe'],
  ['Red,Rita Roe,x@example.test', 'Rita Roe'],
  ['Boat name,Your name,Email / Tern,Rita Roe,x@example.test', 'Rita Roe'],
  ['Imię i nazwisko,E-mail / Paweł Nowak,x@example.test', 'Paweł Nowak'],
  ['Ad Soyad,E-posta / Ayşe Yılmaz,x@example.test', 'Ayşe Yılmaz'],
  ['Guest last name,Guest first name,Email / Roe,Rita,x@example.test', 'Rita Roe'],
  ['Mashua,Jina,Barua pepe / Sea Breeze,Rita Roe,rroe@example.test', 'Rita Roe'],
  ['Uzvārds,Vārds,Adrese / Ozols,Jānis,janis.ozols@example.test', 'Jānis Ozols'],
  ['n_family,n_given,email / Roe,Rita,x@example.test', 'Rita Roe'],
  ['显示名称,电子邮件 / 陈静,x@example.test', '陈静'],
  ['Display Name,First Name,Last Name,Email / x@example.test,Rita,Roe,x@example.test', 'Rita Roe'],
  ['Name,Email / \u001b[32mRita Roe\u001b[0m,x@example.test', 'Rita Roe'],
  ['Company,Email / Acme Sails,acme@example.test', ''],
  ['Boat name,Email / Sea Breeze,x@example.test', ''],
];

for (const [list, name] of NAMES) {
  test(`the name in "${list}" is "${name}"`, async () => {
    const [{ name: found, fields }] = (await readList(lines(list))).recipients;
    assert.deepEqual([found, fields.name], [name, name]);
  });
}

test('a column "Name" that is not the whole name stays a field', async () => {
  const list = lines('Name,Vorname,Email / Berg,Jörg,j@example.test');
  assert.equal((await readList(list)).recipients[0].fields['Last name'], 'Berg');
  assert.deepEqual((await readList(list, { nameColumns: ['1', 'vorname'] })).people, ['Berg Jörg <j@example.test>']);
  const [{ name, fields }] = (await readList(list, { nameColumns: 'none' })).recipients;
  assert.deepEqual([name, fields['Column 1']], ['', 'Berg']);
  await assert.rejects(readList(list, { nameColumns: ['Boat'] }), { message: /no column called "Boat"/ });
});

const OUTLOOK = {
  English: 'First Name,Last Name,E-mail Address,E-mail Type,E-mail Display Name,E-mail 2 Address,E-mail 2 Type',
  German: 'Vorname,Nachname,E-Mail-Adresse,E-Mail-Typ,E-Mail: Angezeigter Name,E-Mail 2: Adresse,E-Mail 2: Typ',
  French:
    'Prénom,Nom,Adresse de messagerie,Type de messagerie,Nom complet de messagerie,Adresse de messagerie 2,Type de messagerie 2',
  Finnish: 'Etunimi,Sukunimi,Osoite,Laji,Näyttönimi,Osoite 2,Laji 2',
};

for (const [language, headings] of Object.entries(OUTLOOK)) {
  test(`Outlook's export in ${language} needs no question, and an Exchange path gives way`, async () => {
    const { people, skipped } = await readList(
      `${headings}
Rita,Roe,/o=Labs/ou=Group/cn=Recipients/cn=rita,EX,Rita Roe (rita@example.test),rita@example.test,SMTP
Sam,Sample,sam@example.test,SMTP,Sam (sam@example.test),sam2@example.test,SMTP
Eva,Groß,eva@example.test,SMTP,eva@example.test,,`,
    );
    assert.deepEqual(people, [RITA, 'Sam Sample <sam@example.test>', 'Eva Groß <eva@example.test>']);
    assert.deepEqual(
      skipped.map(({ item }) => item),
      ['Line 3: sam2@example.test'],
    );
  });
}

test('a column that repeats the addresses is no question, and two parents are', async () => {
  const { file } = await readList(lines('Login,Email / a@example.test,A@example.test'));
  assert.deepEqual([file.addressColumns, file.unmailed], [['Email'], []]);
  await assert.rejects(readList(lines('Parent 1 email,Parent 2 email / a@example.test,b@example.test')), {
    code: 'ambiguous-file',
  });
});

test('a remark that mentions an address is no question', async () => {
  const { people, file } = await readList(
    lines('Name,Email,Notes / Rita Roe,rita@example.test,Or: r.roe@example.test'),
  );
  assert.deepEqual(
    [people, file.unmailed],
    [[RITA], [{ column: 'Notes', count: 1, examples: ['r.roe@example.test'] }]],
  );
});

test('the addresses in a column that is not mailed are pointed out', async () => {
  const { notes } = await readList(lines('Name,Home,Work / Rita,a@example.test,b@example.test'), { column: 'Home' });
  assert.deepEqual(notes, [
    'list.csv was read as utf-8, with headings on line 1 and addresses under "Home". Names come from "Name".',
    '1 address under "Work" is not mailed: b@example.test.',
  ]);
});

test("Thunderbird's export is known by the order of its columns, in any language", async () => {
  const between = Array.from({ length: 26 }, (_, index) => `Sehemu ${'abcdefghijklmnopqrstuvwxyz'[index]}`);
  const { people, skipped } = await readList(
    `Kwanza,Ukoo,Onyesho,Lakabu,Barua kuu,Barua nyingine,${between},Maalum 1,Maalum 2,Maalum 3,Maalum 4,Maelezo
Rita,Roe,Dr Rita Roe,,a@example.test,b@example.test
Sam,Sample,,,,c@example.test
,,d@example.test,,d@example.test,`,
  );
  assert.deepEqual(people, ['Dr Rita Roe <a@example.test>', 'Sam Sample <c@example.test>', '<d@example.test>']);
  assert.deepEqual(
    skipped.map(({ item }) => item),
    ['Line 2: b@example.test'],
  );
});

test('labels in the cells serve as headings', async () => {
  const { people, recipients } = await readList(
    `Name: Rita Roe | Email: a@example.test | Message: Note: two berths
Name: Sam Sample | Email: b@example.test | Message:`,
  );
  assert.deepEqual(people, ['Rita Roe <a@example.test>', 'Sam Sample <b@example.test>']);
  assert.deepEqual(
    recipients.map(({ fields }) => fields.Message),
    ['Note: two berths', ''],
  );
});

test('a row whose address is in another column is not said to have none', async () => {
  const list = lines('Name,Home,Work / Rita,a@example.test, / Sam,,b@example.test / Joe,,');
  const { skipped } = await readList(list, { column: 'Home' });
  assert.deepEqual(
    skipped.map(({ item, reason }) => [item, reason]),
    [
      ['Line 3: Sam, b@example.test', 'The row has an address, but not in the column that is mailed.'],
      ['Line 4: Joe', 'The row has no address.'],
    ],
  );
});

test('a zero byte is refused with its line', async () => {
  await assert.rejects(readList(lines('Name,Email / Rita\0 Roe,rita@example.test')), { message: /Line 2 has a zero/ });
});

test('a sheet with an @ that is no address is no rival to the list', async () => {
  const costs = '<table><tr><td>Rope<td>3 @ 5.50<tr><td>Follow<td>@club</table>';
  const { people } = await readList(`${costs}<table><tr><td>Rita Roe<td>rita@example.test</table>`);
  assert.deepEqual(people, [RITA]);
});

test('a sheet that seldom has an address is offered after the list', async () => {
  const costs = `<table>${'<tr><td>Rope<td>5.50'.repeat(20)}<tr><td>Ask<td>shop@example.test</table>`;
  const list = `${costs}<table><tr><td>Rita Roe<td>rita@example.test</table>`;
  const { question } = await readList(list).catch((error) => error);
  assert.deepEqual(
    question.choices.map(({ value }) => value),
    ['Table 2', 'Table 1'],
  );
});
