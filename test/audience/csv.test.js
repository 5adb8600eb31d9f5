import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { readList } from '../support/audience.js';
import { SEEDED } from '../support/scratch.js';

const CLEAN = 'Name,Email,Boat\nÅsa Öberg,asa@example.test,Måsen\nJosé Núñez,jose@example.test,Tern\n';
const expected = (await readList(CLEAN)).recipients;

const SAVED_AS = {
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16 with a mark, and tabs': iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
  'UTF-16 with no mark': iconv.encode(CLEAN, 'utf-16be'),
  'Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
  'Mac Roman with CR line ends': iconv.encode(CLEAN.replaceAll('\n', '\r'), 'macintosh'),
  'semicolons and CRLF': CLEAN.replaceAll(',', ';').replaceAll('\n', '\r\n'),
  'a separator at the end of each line': CLEAN.replaceAll('\n', ',\n'),
  pipes: CLEAN.replaceAll(',', '|'),
  'a sep= line': `sep=;\n${CLEAN.replaceAll(',', ';')}`,
  'title rows and empty rows': `Members 2027,,\n\n${CLEAN.replace('\nJ', '\n,,\n\nJ')},,\n`,
  'stray and no-break spaces': CLEAN.replaceAll(',', ' ,\u00a0'),
  'mailto:': CLEAN.replace(/\w+@/g, 'mailto:$&'),
  'decomposed accents': CLEAN.normalize('NFD'),
};

test('columns become fields', () => {
  assert.deepEqual(expected[0], {
    email: 'asa@example.test',
    name: 'Åsa Öberg',
    fields: { email: 'asa@example.test', name: 'Åsa Öberg', Boat: 'Måsen' },
  });
});

for (const [way, content] of Object.entries(SAVED_AS)) {
  test(`a list with ${way} gives the same as a clean one`, async () => {
    const { recipients, skipped } = await readList(content);
    assert.deepEqual([recipients, skipped], [expected, []]);
  });
}

const OTHERS = {
  'a quoted separator': ['\ufeffEmail;Name\r\nteo@example.test;"Varga; Teo"\r\n', 'Varga; Teo <teo@example.test>'],
  'no header': ['Teo Varga,teo@example.test\n', 'Teo Varga <teo@example.test>'],
  'a plain list': ['Teo Varga <teo@example.test>\n', 'Teo Varga <teo@example.test>'],
  'German headings': ['Vorname;Nachname;E-Mail-Adresse\nTeo;Varga;teo@example.test', 'Teo Varga <teo@example.test>'],
  "Google's export": [
    'First Name,Last Name,E-mail 1 - Label,E-mail 1 - Value,E-mail 2 - Value\nTeo,Varga,* Home,teo@example.test ::: t2@example.test,t3@example.test',
    'Teo Varga <teo@example.test>',
  ],
  "Outlook's export": [
    'First Name,Last Name,E-mail Address,E-mail Display Name,E-mail 2 Address\nTeo,Varga,,Teo (teo@example.test),teo@example.test',
    'Teo Varga <teo@example.test>',
  ],
  'Windows-1251': [
    iconv.encode('Имя;Почта\nАлександр Петров;teo@example.test', 'windows-1251'),
    'Александр Петров <teo@example.test>',
  ],
  'Shift JIS': [
    iconv.encode('氏名,メール\nやまだ たろう,teo@example.test', 'shift_jis'),
    'やまだ たろう <teo@example.test>',
  ],
};

for (const [kind, [content, person]] of Object.entries(OTHERS)) {
  test(`reads ${kind}`, async () => assert.deepEqual((await readList(content)).people, [person]));
}

test('Excel\'s ="007" keeps its zeros', async () => {
  assert.equal((await readList('Email,Number\na@example.test,"=""007"""')).recipients[0].fields.Number, '007');
});

test('no row vanishes: not above the headings, at the top of a bare list, or inside a stray quote', async () => {
  const lists = {
    'Contact:,sec@example.test\n\nName,Email\nBo,b@example.test': 'above the headings',
    'Ann,\nBo,b@example.test': 'no address',
    'Ann,ann at example\nBo,b@example.test': 'valid',
  };
  for (const [content, reason] of Object.entries(lists)) {
    const { people, skipped } = await readList(content);
    assert.deepEqual(people, ['Bo <b@example.test>']);
    assert.match(`${skipped[0].item} ${skipped[0].reason}`, new RegExp(`^Line 1.*${reason}`));
  }
  await assert.rejects(readList('Name,Email,Note\nAnn,a@example.test,"12 inch\nBo,b@example.test,6"'), {
    message: /line 2: a quotation mark/,
  });
});

test('a skipped row is reported with its line', async () => {
  const { skipped } = await readList(
    'Name,Email\n"Two\nlines",a@example.test\n\nNo Address,\nBad,lena@example\nAgain,A@example.test\nJosÃ©,j@example.test',
  );
  assert.deepEqual(
    skipped.map(({ item }) => item.split(':')[0]),
    ['Line 5', 'Line 6', 'Line 7', 'Line 8'],
  );
  assert.match(skipped.map(({ reason }) => reason).join(), /no address.*incomplete.*duplicate.*garbled/);
});

test('a quote that is never closed is reported at its own line, however far down', async () => {
  const rows = Array.from({ length: 3000 }, (_, index) => `${index === 2500 ? '"' : ''}Name,p${index}@example.test`);
  await assert.rejects(readList(['Name,Email', ...rows].join('\n')), { message: /line 2502: a quotation mark/ });
  assert.equal((await readList(['Name,Email', ...rows].join('\n').replace('"', ''))).recipients.length, 3000);
});

test('two address columns are a question that the user can answer', async () => {
  const content = 'Name,Home email,Work email\nTeo,home@example.test,work@example.test';
  const error = await readList(content).catch((thrown) => thrown);
  assert.deepEqual([error.code, error.question.option, error.question.choices.length], ['ambiguous-file', 'column', 2]);
  assert.match(error.message, /Home email.*Work email/);
  assert.deepEqual((await readList(content, { column: 'Work email' })).people, ['Teo <work@example.test>']);
});

test('a code page is read right or asked about, and never guessed wrong', async () => {
  const names = {
    'windows-1250': [
      'Łukasz Wałęsa',
      'Jiří Dvořák',
      'Erdős Pál',
      'Ştefan Ţurcanu',
      'Đorđe Šarić',
      'Věra',
      'Petrović',
      'Kamiński',
      'Kovač',
      'Paweł Nowak',
      'Mădălina',
    ],
    'windows-1251': ['Олег', 'Ірина Шевченко'],
    'koi8-r': ['Анна Петрова'],
    'windows-1252': [
      'Zoë Brontë',
      'François',
      'Søren Ærø',
      'Þórður',
      'Niccolò',
      'João Simões',
      'Tõnu',
      'Geneviève',
      'Íñigo Muñoz',
      'Noè',
    ],
    'windows-1253': ['Γιώργος Παπάς'],
    'windows-1254': ['Ayşe Yılmaz', 'Çağla Doğan'],
    'windows-1255': ['שרה כהן'],
    'windows-1256': ['محمد علي'],
    'windows-1257': ['Jānis Bērziņš'],
    cp850: ['Jürgen Müller'],
    gbk: ['王小明'],
    big5: ['陳大文'],
    'euc-kr': ['김민수'],
  };
  const asked = [];
  for (const [encoding, name] of Object.entries(names).flatMap(([page, list]) => list.map((one) => [page, one]))) {
    const content = iconv.encode(`Name,Email\n${name},a@example.test`, encoding);
    const { recipients } = await readList(content).catch(({ message, question }) => {
      assert.match(message, /encoding of list\.csv/);
      assert.ok(
        question.choices.some(({ label }) => label.includes(name.split(' ').at(-1))),
        name,
      );
      asked.push(name);
      return readList(content, { encoding });
    });
    assert.equal(recipients[0].name, name);
  }
  // Windows-1252 is the usual case, and only Icelandic, which looks like Turkish, may cost a question.
  assert.deepEqual(
    asked.filter((name) => names['windows-1252'].includes(name)),
    ['Þórður'],
  );
});

test('a file that cannot be a list is named', async () => {
  await assert.rejects(readList('Name,Boat\nTeo,Tern'), { code: 'bad-file', message: /list\.csv/ });
  await assert.rejects(readList(Buffer.from('d0cf11e0a1b11ae1', 'hex'), { name: 'old.xls' }), {
    message: /old\.xls.*Save it as/,
  });
  await assert.rejects(readList(CLEAN, { limits: { fileBytes: 10 } }), { message: /limits\.fileBytes/ });
});

test('any table, saved in any usual way, reads back as it was', async () => {
  const cell = fc.stringMatching(/^([a-zé名",;|][a-zé名",;|.]{0,8}( [a-z]{1,4})?(\n[a-z]{1,4})?)?$/);
  const way = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t'),
    record_delimiter: fc.constantFrom('\n', '\r\n', '\r'),
    quoted_match: fc.constant(/\n/),
    quoted: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(cell, cell), { minLength: 1 }),
      way,
      fc.constantFrom('utf-8', 'utf-16'),
      async (rows, options, encoding) => {
        const table = rows.map(([a, b], index) => [a, `p${index}@example.test`, b]);
        const { recipients } = await readList(
          iconv.encode(stringify([['A', 'Email', 'B'], ...table], options), encoding),
        );
        assert.deepEqual(
          recipients.map(({ fields }) => [fields.A, fields.email, fields.B]),
          table,
        );
      },
    ),
    SEEDED,
  );
});
