import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readList } from '../support/audience.js';
import { workbook } from '../support/xlsx.js';

const name = 'list.xlsx';

test('dates, numbers and leading zeros appear as the cell shows them', async () => {
  const rows = [
    ['Members'],
    [],
    ['Email', 'Note', 'Joined', 'Number', 'Fee', 'Share', 'Sum'],
    [
      'teo@example.test',
      null,
      [46447, 'd mmm yyyy'],
      [42, '00000'],
      [1234.5, '£#,##0.00'],
      [0.25, '0%'],
      [0.1 + 0.2, 'General'],
    ],
    [null, 'No address'],
  ];
  const { recipients, skipped } = await readList(workbook({ Sheet1: rows }), { name });
  assert.deepEqual(recipients[0].fields, {
    email: 'teo@example.test',
    name: '',
    Note: '',
    Joined: '1 Mar 2027',
    Number: '00042',
    Fee: '£1,234.50',
    Share: '25%',
    Sum: '0.3',
  });
  assert.match(skipped[0].item, /^Line 5/);
});

test('the one sheet with addresses is found, and two are a question', async () => {
  assert.deepEqual((await readList(workbook({ Notes: [['Hello']], Crew: [['a@example.test']] }), { name })).people, [
    '<a@example.test>',
  ]);
  const two = workbook({ Crew: [['a@example.test']], Guests: [['b@example.test']] });
  await assert.rejects(readList(two, { name }), { code: 'ambiguous-file', message: /Crew.*Guests/ });
  assert.deepEqual((await readList(two, { name, sheet: 'Guests' })).people, ['<b@example.test>']);
});

test('a workbook that unpacks past the limit, or is cut short, is refused by name', async () => {
  const content = workbook({ Sheet1: [['a@example.test', 'x'.repeat(1_000_000)]] });
  await assert.rejects(readList(content, { name, limits: { unpackedBytes: 100_000 } }), {
    message: /limits\.unpackedBytes/,
  });
  await assert.rejects(readList(content.subarray(0, 500), { name }), { code: 'bad-file', message: /list\.xlsx/ });
});
