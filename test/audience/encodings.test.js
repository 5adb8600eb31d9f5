import assert from 'node:assert/strict';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { decodeText, detectListEncoding } from '#plugin/base/text/encoding.js';
import { readRows } from '../support/rows.js';

const POLISH = ['Paweł Dąbrowski', 'Nina Kamińska', 'Ewa Śliwa', 'Jędrzej Wąs'];
const CZECH = ['Jiří Dvořák', 'Jan Čáp', 'Věra Malá', 'Petr Bureš', 'Eva Bartoň'];
const RUSSIAN = ['Иван Петров', 'Анна Волкова', 'Олег Ким'];
const TURKISH = ['Ayşe Yılmaz', 'Şule Kaya', 'Ali Doğan'];
const WESTERN = ['Jürgen Weiß', 'María Muñoz', 'Léo François', 'Björn König'];
const NAMES = {
  'windows-1250': [...POLISH, ...CZECH, 'Ştefan Popescu', 'Gergő Szűcs', 'Ana Petrović'],
  'iso-8859-2': [...POLISH, ...CZECH],
  cp852: [...POLISH, ...CZECH],
  'windows-1252': ['Sigurður Jónsson', 'Arbër Hoxha'],
  'windows-1254': TURKISH,
  cp857: TURKISH,
  'windows-1257': ['Rūta Kazlauskaitė', 'Eglė Butkus', 'Jānis Ozols', 'Līga Kalniņa'],
  macintosh: WESTERN,
  cp850: WESTERN,
  'windows-1251': RUSSIAN,
  'koi8-r': RUSSIAN,
  cp866: RUSSIAN,
  'windows-1253': ['Μαρία Νικολάου', 'Νίκος Παπάς'],
  'windows-1255': ['שרה כהן', 'דוד לוי'],
  'windows-1256': ['محمد علي', 'سارة حسن'],
  'windows-874': ['สมชาย ใจดี', 'มาลี ศรีสุข'],
  gbk: ['陈静', '王伟', '李小龙'],
  big5: ['陳大文', '林美玲'],
  shift_jis: ['山田 太郎', '佐藤 花子'],
  'euc-kr': ['김민수', '이영희'],
};
const list = (names, encoding) =>
  iconv.encode(`Name;Email\n${names.map((name) => `${name};a@example.test\n`).join('')}`, encoding);
const namesIn = ({ table }) => table.slice(1).map((row) => /: (.*)\|/.exec(row)[1]);

for (const [encoding, pool] of Object.entries(NAMES)) {
  test(`one to three names in ${encoding} are read right, or are among the choices as they read`, async () => {
    for (const names of pool.flatMap((_, start) => [1, 2, 3].map((count) => pool.slice(start, start + count)))) {
      const content = list(names, encoding);
      const read = await readRows(content).catch(({ question }) => {
        const choice = question.choices.find(({ label }) => names.every((name) => label.includes(name)));
        assert.ok(choice, names.join());
        return readRows(content, { encoding: choice.value });
      });
      assert.deepEqual(namesIn(read), names);
    }
  });
}

test('plain western text in Windows-1252 needs no question', async () => {
  const others = [
    'Søren Kjær',
    'João Gonçalves',
    'Hélène Lefèvre',
    'Benoît Côté',
    'Seán O’Brien',
    'Mª José',
    'Giosuè Calò',
    'Paid £5 – 20 €',
    '“Skip” Lee',
    'Päivi Hämäläinen',
  ];
  for (const name of [...WESTERN, ...others]) assert.deepEqual(namesIn(await readRows(list([name], 'cp1252'))), [name]);
  const prose = 'It’s “done”—at last… We’re naïve, ½ way, at 5 °C.';
  assert.equal(decodeText(iconv.encode(prose, 'cp1252'), 'page.md'), prose);
});

test('a list that was read with no question still offers the other readings, unless it is Unicode', async () => {
  const { encoding, encodings } = await readRows(list(['Hélène Roy'], 'cp1252'));
  assert.equal(encoding, 'windows-1252');
  assert.deepEqual(encodings[0], { value: 'windows-1252', label: 'windows-1252 (Hélène Roy)' });
  assert.ok(encodings.some(({ label }) => label === 'windows-1250 (Hélčne Roy)'));
  assert.equal((await readRows(list(['Hélène Roy'], 'utf-8'))).encodings, undefined);
});

test('other work runs while the encoding of a list is judged', async () => {
  const names = Array.from({ length: 2000 }, (_, index) => `${RUSSIAN[index % 3]} ${index}`);
  let turns = 0;
  let immediate = setImmediate(function count() {
    turns++;
    immediate = setImmediate(count);
  });
  const { encoding } = await detectListEncoding(list(names, 'cp1251'), 'list.csv', 'windows-1251').finally(() =>
    clearImmediate(immediate),
  );
  assert.equal(encoding, 'windows-1251');
  assert.ok(turns > 2, `The event loop had ${turns} turns.`);
});
