import assert from 'node:assert/strict';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { readRows } from '../support/rows.js';
import { compoundFile, double, label, record, u8, u16, u32, wide, xls } from '../support/xls.js';

const headings = ['Name', 'Email'].map((text, column) => label(0, column, text));
const formula = (row, column, kind, tokens = u8(0x1e, 1, 0)) =>
  record(0x06, u16(row, column, 0, kind, 0, 0, 0xffff, 0, 0, 0, tokens.length), tokens);

test('an .xls cell of each type reads as it is shown', async () => {
  const globals = [
    record(0x41e, u16(164, 10), u8(0), Buffer.from('yyyy-mm-dd')),
    ...[0, 164, 7].map((format) => record(0xe0, u16(0, format))),
    // The second string starts with one byte for each character, and goes on with two.
    record(
      0xfc,
      u32(2, 2),
      u16(3),
      u8(8),
      u16(1),
      Buffer.from('Zoë', 'latin1'),
      u32(0),
      u16(4),
      u8(0),
      Buffer.from('Vě'[0]),
    ),
    record(0x3c, u8(1), wide('ěra')),
  ];
  const Crew = [
    label(1, 0, 'vera@example.test'),
    record(0xfd, u16(1, 1, 0), u32(1)),
    record(0x203, u16(1, 2, 2), double(1234.5)),
    record(0x27e, u16(1, 3, 1), u32((46447 << 2) | 2)),
    record(0xbd, u16(1, 4, 0), u32((-250 << 2) | 3), u16(0), u32(0x3ff80000), u16(5)),
    record(0x205, u16(1, 6, 0), u8(1, 0)),
    formula(1, 7, 0),
    record(0x207, u16(3), u8(0), Buffer.from('Yes')),
    record(0xfd, u16(0, 0, 0), u32(0)),
  ];
  assert.deepEqual((await readRows(xls({ Crew }, { globals }))).table, [
    '1: Zoë',
    '2: vera@example.test|Věra|1,234.50|2027-03-01|-2.5|1.5|TRUE|Yes',
  ]);
});

test('an .xls workbook has links, merged cells, and hidden rows and sheets', async () => {
  const tokens = Buffer.concat([
    u8(0x17, 7, 0),
    Buffer.from('mailto:'),
    u8(0x44),
    u16(3, 0xc002),
    u8(0x08, 0x42, 1),
    u16(359),
  ]);
  const Crew = [
    record(0x208, u16(2, 0, 2, 0, 0, 0, 0x20, 0)),
    ...headings,
    label(1, 0, 'Roe'),
    label(1, 1, 'Write'),
    label(2, 1, 'sam@example.test'),
    formula(3, 1, 0, tokens),
    record(0x207, u16(4), u8(0), Buffer.from('Mail')),
    label(3, 2, 'x'.repeat(4000)),
    label(3, 2, 'teo@example.test'),
    record(0xe5, u16(1, 1, 2, 0, 0)),
    record(0x1b8, u16(1, 1, 1, 1), Buffer.alloc(44), wide('mailto:rita@example.test\0')),
  ];
  const { table, sheets } = await readRows(xls({ _Old: [label(0, 0, 'old@example.test')], Crew }));
  assert.deepEqual(table, [
    '1: Name|Email',
    '2: Roe|rita@example.test',
    '3 hidden: Roe|sam@example.test',
    '4: |Mail|teo@example.test',
  ]);
  assert.deepEqual(sheets, ['Crew']);
});

test('Excel 5 is read in the code page that it states, or else the sender is asked', async () => {
  const Crew = [record(0x204, u16(0, 0, 0, 4), iconv.encode('Věra', 'cp1250'))];
  assert.deepEqual((await readRows(xls({ Crew }, { version: 5, globals: [record(0x42, u16(1250))] }))).table, [
    '1: Věra',
  ]);
  await assert.rejects(readRows(xls({ Crew }, { version: 5 })), { code: 'ambiguous-file' });
});

test('a password, missing results and damage are each named', async () => {
  const password = { code: 'bad-file', message: /list\.dat is protected by a password/ };
  await assert.rejects(readRows(xls({ Crew: headings }, { globals: [record(0x2f, u16(1))] })), password);
  await assert.rejects(readRows(compoundFile('EncryptedPackage', u32(1))), password);
  await assert.rejects(
    readRows(xls({ Crew: [...headings, label(1, 0, 'Rita'), formula(1, 1, 3)] })),
    /Open it in a spreadsheet/,
  );
  const whole = xls({ Crew: [...headings, label(1, 0, 'x'.repeat(3000))] });
  for (let length = 8; length < whole.length - 512; length += 250)
    await assert.rejects(readRows(whole.subarray(0, length)), { code: 'bad-file', message: /damaged \.xls/ });
});
