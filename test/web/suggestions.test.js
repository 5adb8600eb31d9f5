import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openSite } from '../support/pagepost.js';

const files = {
  'Contacts/Sailmaker.md': 'Write to sails@example.test.',
  'Contacts/Sail care.md': 'Rinse them.',
  'Boats.md': 'Is {boat|your boat} afloat?',
};
const suggested = async (user, search) =>
  (await user.api(`/suggestions?search=${search}`)).suggestions?.map(({ value }) => value);

test('members and contact pages are suggested, as far as the sender may see them', async (t) => {
  const { as } = await openSite(t, { files });
  assert.deepEqual(await suggested(as('sue'), 'ned'), ['Ned Member <ned@example.test>']);
  assert.deepEqual(await suggested(as('sue'), 'sail'), ['[[Contacts/Sailmaker]]']);
  assert.deepEqual(await suggested(as('ada'), 'secret'), ['[[Secret]]']);
  assert.deepEqual(await suggested(as('sue'), 'secret'), []);
  // Sue is in no group, and "All users" is off.
  assert.deepEqual(await suggested(as('ada'), 'sue'), []);
  for (const user of ['mia', undefined])
    assert.equal((await as(user).api('/suggestions?search=ned')).error.code, 'forbidden');
});

test('nothing is suggested to a visitor who may send, or from a group that is too large for the sender', async (t) => {
  const { as } = await openSite(t, { files, senderGroup: '', senders: { recipientsPerMailing: 1 } });
  assert.deepEqual([await suggested(as(), 'ned'), await suggested(as(), 'sail')], [[], []]);
  assert.deepEqual(await suggested(as('sue'), 'member'), ['Ned Member <ned@example.test>']);
  assert.equal((await suggested(as('ada'), 'member')).length, 2);
});

test('the record type that would fill the fields is suggested, up to the confirmation', async (t) => {
  const { as } = await openSite(t, { files, senderGroup: '' });
  const form = { page: 'Boats', groups: 'members' };
  const suggestionFor = async (user, body) => (await as(user).api('/drafts', body)).suggestedRecords;
  assert.deepEqual(await suggestionFor('ada', form), { type: 'Person', fields: ['Boat'] });
  assert.equal(await suggestionFor('ada', { ...form, records: 'Person' }), undefined);
  assert.equal(await suggestionFor('ada', { ...form, page: 'News' }), undefined);
  assert.doesNotMatch(await as().text('/compose?page=Boats'), /Person/);
  const post = async (more) => (await as('ada').post('/compose', { ...form, ...more })).text();
  assert.match(await post({ action: 'send' }), /Ready to send.*Person records can fill in \{Boat\}/s);
  assert.match(await post({ useRecords: 'Person', allRecords: '1' }), /value="Person" selected.*2 recipients/s);
});
