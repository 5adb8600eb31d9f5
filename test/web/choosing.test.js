import assert from 'node:assert/strict';
import { test } from 'node:test';
import { load } from 'cheerio';
import { openSite } from '../support/pagepost.js';

const FORM = { page: 'News', groups: 'members', records: 'Person' };

test('the JSON API filters and leaves out, with the names of a request', async (t) => {
  const { as } = await openSite(t);
  const draft = async (more) => {
    const { counts, filteredOut, error } = await as('sue').api('/drafts', { ...FORM, ...more });
    return error?.message ?? [counts.recipients, filteredOut];
  };
  assert.deepEqual(await draft({ where: 'not boat' }), [1, 1]);
  assert.deepEqual(await draft({ except: { groups: ['racers'], to: 'mia@example.test' } }), [0, 2]);
  assert.match(await draft({ except: { group: 'racers' } }), /not "group"/);
});

test('a row with no value is passed over by the preview, and stops the sending', async (t) => {
  const { as, pagepost } = await openSite(t);
  const row = { ...FORM, filterField: 'Boat', filterComparison: '=', filterValue: ' ' };
  assert.match(await (await as('sue').post('/compose', row)).text(), /once it has a value[\s\S]*2 recipients/);
  assert.match(
    await (await as('sue').post('/compose', { ...row, action: 'send' })).text(),
    /The filter has no value for Boat/,
  );
  assert.match(
    (await as('sue').api('/mailings', { ...row, filterField: '', filterValue: 'no' })).error.message,
    /no field for the value/,
  );
  assert.match((await as('sue').api('/mailings', row)).error.message, /no value for Boat/);
  for await (const mailing of pagepost.mailings()) assert.fail(mailing.subject);
});

test('a filter that is wrong keeps its rows, the fields on offer and those who were unticked', async (t) => {
  const { as } = await openSite(t);
  const fields = { ...FORM, filterField: 'Gone', filterComparison: 'filled', listed: 'ned@example.test' };
  const $ = load(await (await as('sue').post('/compose', fields)).text());
  assert.deepEqual(
    [...$('#pp-filter-field-1 option')].map((option) => option.attribs.value),
    ['', 'Gone', 'name', 'email', 'Boat'],
  );
  assert.equal($('[name=unticked]').val(), 'ned@example.test');
});

test("a saved audience keeps its filter, an admin can share it, and nobody can probe another's mailing", async (t) => {
  const { as, pagepost } = await openSite(t, { senderGroup: '' });
  const earlier = await pagepost.send({ page: 'News', to: 'mia@example.test' });
  const narrowing = { where: 'email', exceptMailings: [earlier.id], unticked: ['x@example.test'], eachRow: true };
  assert.match((await as('sue').api('/drafts', { ...FORM, ...narrowing })).error.message, /no mailing/);
  assert.match(
    (await as('sue').api('/audiences', { ...FORM, name: 'Mine', shared: true })).error.message,
    /Only an admin/,
  );

  await as('ada').api('/audiences', { ...FORM, name: 'Private' });
  const { id } = await as('ada').api('/audiences', { ...FORM, ...narrowing, name: 'New', shared: true });
  assert.deepEqual((await as('sue').api('/choices')).audiences, [{ id, name: 'New', shared: true, own: false }]);
  assert.deepEqual((await as().api('/choices')).audiences, []);
  const saved = await as('sue').api(`/audiences/${id}`);
  assert.deepEqual({ ...saved, ...narrowing }, saved);
  assert.equal((await as('sue').api('/drafts', { page: 'News', ...saved })).filteredOut, 1);
  assert.match((await as('sue').api(`/audiences/${id}/delete`, {})).error.message, /Only an admin/);
});

test('"Send again" keeps the filter, the exclusions and the preheader of a request', async (t) => {
  const { as, pagepost } = await openSite(t);
  const request = {
    ...FORM,
    where: 'boat',
    except: { groups: 'racers', to: 'pia+club@example.test' },
    preheader: 'Soon',
    eachRow: true,
  };
  const form = await as('ada').api(`/mailings/${(await pagepost.send(request)).id}/form`);
  assert.deepEqual(
    [form.where, form.exceptGroups, form.exceptTo, form.preheader, form.eachRow],
    ['boat', ['racers'], 'pia+club@example.test', 'Soon', true],
  );
});
