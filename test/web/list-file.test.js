import assert from 'node:assert/strict';
import { test } from 'node:test';
import { load } from 'cheerio';
import { openSite } from '../support/pagepost.js';
import { fileOf } from '../support/scratch.js';
import { workbook } from '../support/xlsx.js';

const LIST = 'Crew,2027\nSkipper,Email,Mate\nRita,rita@example.test,<b>Ray</b>';

async function upload(site, content, name = 'crew.csv') {
  const body = new FormData();
  body.append('file', new Blob([content]), name);
  const headers = { cookie: 'user=ada', 'x-csrf-token': await site.as('ada').csrf() };
  const { uploads } = await (await fetch(`${site.url}/api/uploads`, { method: 'POST', body, headers })).json();
  return uploads[0].id;
}

test('the library and the JSON draft take the same answers, and say the same', async (t) => {
  const site = await openSite(t);
  const answers = { headingLine: 2, nameColumns: ['Mate', '1'] };
  const preview = await site.pagepost.preview({ page: 'News', file: { name: 'crew.csv', content: LIST, ...answers } });
  const draft = await site.as('ada').api('/drafts', { page: 'News', file: await upload(site, LIST), ...answers });
  assert.deepEqual([draft.file, draft.notes], [preview.file, preview.notes]);
  assert.deepEqual([draft.file.headingLine, draft.file.nameColumns], [2, ['Mate', 'Skipper']]);
  await assert.rejects(site.pagepost.preview({ page: 'News', file: { path: 'a.csv', headingLine: 'top' } }), {
    code: 'bad-request',
  });
});

test('a saved audience and "Send again" keep the answers', async (t) => {
  const site = await openSite(t);
  const ada = site.as('ada');
  const answers = { headingLine: 2, nameColumns: ['Mate'] };
  const mailing = await site.pagepost.send({ page: 'News', file: { path: fileOf('crew.csv', LIST), ...answers } });
  const saved = await ada.api('/audiences', { name: 'Crew', file: await upload(site, LIST), ...answers });
  for (const path of [`/mailings/${mailing.id}/form`, `/audiences/${saved.id}`]) {
    const { file } = await ada.api('/drafts', { ...(await ada.api(path)), page: 'News' });
    assert.deepEqual(file.nameColumns, ['Mate'], path);
  }
});

test('the rows are shown as text, even before a page is chosen', async (t) => {
  const site = await openSite(t);
  const $ = load(await (await site.as('ada').post('/compose', { file: await upload(site, LIST) })).text());
  assert.deepEqual(
    $('.pp-rows td')
      .toArray()
      .map((cell) => $(cell).text()),
    ['Rita', 'rita@example.test', '<b>Ray</b>'],
  );
});

test('another sheet drops the answers about the last one', async (t) => {
  const site = await openSite(t);
  const book = workbook({ Crew: [['Rita', 'a@example.test']], Guests: [['b@example.test', 'Sam']] });
  const form = { page: 'News', file: await upload(site, book, 'a.xlsx'), column: '2', shownSheet: 'Crew' };
  const screen = await (await site.as('ada').post('/compose', { ...form, sheet: 'Guests' })).text();
  assert.equal(load(screen)('#pp-as').text().trim(), 'Sam <b@example.test>');
});

test('an answer that leaves nothing to read can be taken back', async (t) => {
  const site = await openSite(t);
  const file = await upload(site, workbook({ Crew: [['a@example.test']] }), 'a.xlsx');
  const $ = load(await (await site.as('ada').post('/compose', { page: 'News', file, sheet: 'Guests' })).text());
  assert.equal($('[name=sheet]:checked').parent().text().trim(), 'Read the sheet "Guests"');
});
