import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { framed, inspect, NO_CHROMIUM, openPage, overflowOf, press, see } from '../support/browser.js';
import { openSite } from '../support/pagepost.js';
import { fileOf } from '../support/scratch.js';

const CREW = `Crew for 2027
Boat,Nom,Prénom,Courriel,Notes
Tern,Dupont,Hélène,helene@example.test,Or try her at work: h.dupont@example.test
Gull,Roe,Rita,rita@example.test,
Puffin,Bloggs,Joe,,`;

async function composing(t, browser, title = 'News') {
  const site = await openSite(t, { files: { 'Boats.md': 'Is {boat|your boat} afloat?' } });
  const page = await openPage(t, { user: 'ada', ...browser });
  await page.goto(`${site.url}/compose?page=${title}`);
  return page;
}

async function uploadCrew(page) {
  await page.getByText('saved audiences').click();
  await page.getByLabel('List of recipients').setInputFiles(fileOf('crew.csv', CREW));
}

describe('choosing recipients', { skip: NO_CHROMIUM }, () => {
  test('an uploaded list is shown as it was read, and each guess can be changed', async (t) => {
    const page = await composing(t);
    await uploadCrew(page);
    await see(framed(page), 'Dear Hélène Dupont,');
    await see(page.locator('.pp-reading'), '1 address under "Notes" is not mailed');
    await inspect(page, 'list-file');
    await page.getByLabel('Name column').selectOption('Nom');
    await page.getByLabel('Followed by').selectOption('Boat');
    await see(framed(page), 'Dear Dupont Tern,');
    await page.getByLabel('Name column').selectOption('');
    await see(framed(page), 'Dear Hélène Dupont,');
    await page.getByLabel('Headings').selectOption('none');
    await page.getByRole('columnheader', { name: 'Column 1' }).waitFor();
  });

  test('the same works without JavaScript, on a phone', async (t) => {
    const page = await composing(t, { javaScriptEnabled: false, viewport: { width: 360, height: 800 } });
    await uploadCrew(page);
    const read = () => page.locator('#pp-list button').click();
    await read();
    await page.getByLabel('Name column').selectOption('Prénom');
    await read();
    await see(framed(page), 'Dear Hélène,');
    assert.equal(await overflowOf(page), 0);
  });

  test('an uncertain encoding is asked about, with the names as each choice reads them', async (t) => {
    const page = await composing(t);
    await page.getByText('saved audiences').click();
    const list = Buffer.from('Name;Email\nPawe\x88 D\xa5browski;pawel@example.test\n', 'latin1');
    await page.getByLabel('List of recipients').setInputFiles(fileOf('crew.csv', list));
    await see(page, 'Choose the encoding');
    const answer = await page.getByLabel('Choose the encoding').boundingBox();
    const send = await page.getByRole('button', { name: 'Send', exact: true }).boundingBox();
    assert.ok(answer.y + answer.height <= send.y, 'The question is not hidden behind the buttons.');
    await inspect(page, 'encoding-question');
    await page.getByLabel('Choose the encoding').selectOption({ label: 'cp852 (Paweł Dąbrowski)' });
    await see(framed(page), 'Dear Paweł Dąbrowski,');
  });

  test('a person and a record type are picked from suggestions, by keyboard', async (t) => {
    const page = await composing(t, {}, 'Boats');
    await page.keyboard.type('a@example.test, memb');
    await page.getByRole('option', { name: 'Ned Member' }).waitFor();
    await page.keyboard.press('ArrowDown');
    await inspect(page, 'suggestions');
    await page.keyboard.press('Enter');
    const to = page.getByLabel('To', { exact: true });
    assert.equal(await to.inputValue(), 'a@example.test, Mia Member <mia@example.test>, ');
    await to.fill('mia@example.test');
    await page.getByRole('button', { name: 'Use Person records' }).press('Enter');
    await see(framed(page), 'Is Tern afloat?');
    await see(page, '1 recipient');
    await to.fill('ne');
    await page.getByRole('listbox').getByText('Ned Member').click();
    await press(page, 'Send');
    await see(page, 'Deliveries');
  });
});
