import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { folderHost } from 'pagepost';
import { picture } from '../support/letter.js';
import { open } from '../support/pagepost.js';
import { EXAMPLE, SEEDED } from '../support/scratch.js';
import { parseMail } from '../support/smtp.js';
import { workbook } from '../support/xlsx.js';

const list = (content, name = 'list.csv') => ({ name, content });
const MEMBERS = list(`Email,Name,Paid,Fee,Due
ada@example.test,Ada,no,45,2027-03-01
mia@example.test,Mia,No,waived,03/04/2027
ned@example.test,Ned,yes,0,
pia@example.test,Pia,no,1200.5,1.4.2027`);
const CHILDREN = list(`Email,Child,Paid
pat@example.test,Ann,yes
pat@example.test,Ben,no
pat@example.test,Cy,no
sol@example.test,Dot,no`);
const emailsOf = ({ recipients }) => recipients.map(({ email }) => email.split('@')[0]);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test('the example reminder reaches those who have not paid, each with their own sum and invoice', async (t) => {
  const { deliver, smtp } = await open(t, { host: folderHost({ dir: EXAMPLE }) });
  const { audience } = await deliver({
    page: 'Reminder',
    groups: ['members'],
    records: 'Person',
    where: 'paid = no',
    except: { groups: ['committee'] },
    attachEach: join(EXAMPLE, 'bills/{member no}.pdf'),
  });
  assert.equal(audience, 'the group members, where paid = no, except the group committee');
  assert.deepEqual(smtp.recipients(), ['max@example.test', 'rita@example.test']);
  const [max, rita] = await Promise.all(smtp.recipients().map(smtp.mailTo));
  assert.match(max.text, /€180\.00 is due on 1 March 2027.*\n\nIt includes berth C3 for Second Wind\./);
  assert.match(rita.text, /€60\.00 .*\n\nIt is the crew's rate/);
  assert.doesNotMatch(rita.html, /berth/);
  assert.deepEqual(
    rita.attachments.map(({ filename, contentType }) => [filename, contentType]),
    [['15.pdf', 'application/pdf']],
  );
  assert.match(String(rita.attachments[0].content), /Rita Roe/);
  assert.match(rita.headers.get('list').id.id, /^members\.group\./);
});

test('a filter says that everybody meets it only if nobody was left undecided', async (t) => {
  const { pagepost } = await open(t);
  const notesOn = async (where) =>
    (await pagepost.preview({ page: 'News', file: MEMBERS, where })).notes.filter((note) => note.includes(where));
  assert.deepEqual(await notesOn('paid != maybe'), ['Everybody meets “paid != maybe”.']);
  assert.deepEqual(await notesOn('fee >= 0'), []);
  assert.deepEqual(await notesOn('fee > 0'), ['1 person does not meet “fee > 0”.']);
});

test('everybody is a recipient, skipped or filtered out, and a value that cannot be compared is skipped', async (t) => {
  const { pagepost } = await open(t);
  const preview = await pagepost.preview({
    page: 'News',
    file: MEMBERS,
    where: 'paid = no and fee > 10',
    cc: 'ned@example.test',
  });
  assert.deepEqual(
    [emailsOf(preview), preview.filteredOut, codesOf(preview)],
    [['ada', 'pia', 'ned'], 1, ['condition-undecided']],
  );
  assert.match(`${preview.skipped[0].item} ${preview.skipped[0].reason}`, /^mia@.*“waived” for fee cannot be compared/);

  const rows = fc.array(fc.tuple(fc.nat(5), fc.constantFrom('1', '20', '', 'x', '1,200')), {
    minLength: 1,
    maxLength: 12,
  });
  await fc.assert(
    fc.asyncProperty(rows, fc.boolean(), async (people, eachRow) => {
      const file = {
        ...list(`Email,Fee\n${people.map(([n, fee]) => `p${n}@example.test,"${fee}"`).join('\n')}`),
        headingLine: 1,
      };
      const { recipients, skipped, filteredOut } = await pagepost.preview({
        page: 'News',
        file,
        where: 'fee > 5',
        eachRow,
        except: { to: 'P0@example.test' },
      });
      assert.equal(recipients.length + skipped.length + filteredOut, people.length);
      const meant = people.filter(([n, fee]) => n && fee === '20').map(([n]) => `p${n}`);
      assert.deepEqual(emailsOf({ recipients }), eachRow ? meant : [...new Set(meant)]);
    }),
    { ...SEEDED, numRuns: 20 },
  );
});

test('a filter or a block never quietly means everybody or nobody', async (t) => {
  const { pagepost } = await open(t, {
    files: { 'If.md': 'Hi. {#if payd = no}Pay.{/if}', 'Has.md': '{#if paid}Thanks{/if}' },
  });
  const send = (more) => pagepost.send({ page: 'News', file: MEMBERS, ...more });
  for (const [more, message] of [
    [{ where: ' ' }, /In the filter, .*name is missing/],
    [{ where: 'fee > 0 and not piad' }, /character 17\. Nobody has a field called “piad”\. Did you mean “Paid”\?/],
    [{ where: 'paid is no' }, /Did you mean “paid = no”\?/],
    [{ where: 'paid = no or never' }, /Did you mean “paid = never”\?/],
    [{ where: 'payed = no' }, /Did you mean “Paid”/],
    [{ where: 'due is empty' }, /Did you mean “not due”/],
    [{ where: 'fee between 1 and 2' }, /Compare with one of =, !=/],
    [{ where: 'due < today' }, /character 1\. “today” cannot be compared with anybody/],
    [{ where: 'colour = red' }, /The fields are name, email, Paid, Fee and Due\./],
    [{ where: 'boat' }, /The Person records have it/],
    [
      { where: 'paid = nein' },
      /nobody to send to\. 4 people are filtered out\. Nobody has “nein” for paid\. The values include/,
    ],
    [{ page: 'If' }, /In the page, after “Hi\.”, the condition “payd = no” .* Did you mean “Paid”\?/],
    [{ except: { groups: 'comittee' } }, /no group called "comittee"/],
    [{ except: { to: 'ada@example' } }, /“ada@example” cannot be left out\. Not a valid address/],
    [{ except: { to: 'Ada Admin' } }, /“Ada Admin” cannot be left out/],
    [{ except: { mailings: 'nope' } }, /no mailing "nope"/],
    [{ except: { group: 'committee' } }, /no option "except\.group"/],
  ])
    await assert.rejects(send(more), { message }, JSON.stringify(more));
  for (const [more, message] of [
    [{ where: 'paid != yse' }, /Nobody has “yse” for paid\. Did you mean “yes”\?/],
    [{ message: '{{#if paid}}x{{/if}}' }, /\{\{#if paid\}\} is no condition here/],
    [{ message: '{fee:money}' }, /has no known format/],
    [{ subject: '{#if due}Due{/if}' }, /The subject is empty for ned@/],
    [{ page: 'Has' }, /“paid” alone asks only whether there is a value/],
    [{ except: { to: 'adda@example.test' } }, /not in the audience: adda@example\.test/],
  ])
    assert.match((await pagepost.preview({ page: 'News', file: MEMBERS, ...more })).warnings[0].message, message);
});

test('those who were sent an earlier mailing can be left out, but not those whom it failed to reach', async (t) => {
  const { deliver, smtp } = await open(t, {
    server: { refuse: (to) => to.startsWith('ned') && '550 5.1.1 No such user' },
  });
  const first = await deliver({ to: 'ADA@example.test, ned@example.test' });
  smtp.refuse = undefined;
  const { deliveries } = await deliver({ file: MEMBERS, except: { mailings: [first.id], to: '[[People/Mia]]' } });
  assert.deepEqual(
    deliveries.map(({ email }) => email),
    ['ned@example.test', 'pia@example.test'],
  );
});

test('rows that share an address get one copy, or one each, and a filter sees them all', async (t) => {
  const { pagepost, deliver, smtp } = await open(t, { files: { 'Trip.md': 'About {child}.' } });
  const preview = (more) => pagepost.preview({ page: 'Trip', file: CHILDREN, ...more });
  assert.deepEqual(codesOf(await preview()), ['rows-differ']);
  const filtered = await preview({ where: 'paid = no' });
  assert.deepEqual(
    filtered.recipients.map(({ fields }) => fields.Child),
    ['Ben', 'Dot'],
  );
  assert.deepEqual([filtered.skipped.length, filtered.filteredOut, codesOf(filtered)], [1, 1, ['rows-differ']]);

  await deliver({ page: 'Trip', file: CHILDREN, eachRow: true });
  const mails = await Promise.all(smtp.messages.map(({ raw }) => parseMail(raw)));
  assert.deepEqual(mails.map(({ to, text }) => `${to.text} ${/About (\w+)/.exec(text)[1]}`).sort(), [
    'pat@example.test Ann',
    'pat@example.test Ben',
    'pat@example.test Cy',
    'sol@example.test Dot',
  ]);
  assert.equal(new Set(mails.map(({ messageId }) => messageId)).size, 4);
  await pagepost.suppressions.add('pat@example.test');
  assert.deepEqual(emailsOf(await preview({ eachRow: true })), ['sol']);
});

test('records that share an address get one copy each too, also when a group is picked', async (t) => {
  const child = (name, paid) => `---\nrecord: Child\nName: ${name}\nParent email: ned@example.test\nPaid: ${paid}\n---`;
  const { pagepost } = await open(t, { files: { 'A.md': child('Ann', 'yes'), 'B.md': child('Ben', 'no') } });
  const names = async (more) => {
    const preview = await pagepost.preview({ page: 'News', records: 'Child', ...more });
    return [...preview.recipients.map(({ name }) => name), ...codesOf(preview)];
  };
  assert.deepEqual(await names({}), ['Ann', 'record-duplicate']);
  assert.deepEqual(await names({ eachRow: true }), ['Ann', 'Ben']);
  assert.deepEqual(await names({ eachRow: true, groups: 'racers' }), ['Ann', 'Ben']);
  assert.deepEqual(await names({ where: 'paid = no', groups: 'racers' }), ['Ben']);
});

test('the preflight counts each branch, and a field only for those who get it', async (t) => {
  const files = {
    'Fee.md': '{#if paid = no}Pay {fee:money EUR} by {due:date}{#if fee > 100}, or in parts{/if}.{else}Thanks.{/if}',
  };
  const { pagepost } = await open(t, { files });
  const { branches, fields, warnings } = await pagepost.preview({ page: 'Fee', file: MEMBERS });
  assert.deepEqual(branches, [
    {
      condition: 'paid = no',
      depth: 0,
      met: 3,
      notMet: 1,
      firstMet: 'ada@example.test',
      firstNotMet: 'ned@example.test',
    },
    {
      condition: 'fee > 100',
      depth: 1,
      met: 1,
      notMet: 2,
      firstMet: 'pia@example.test',
      firstNotMet: 'ada@example.test',
    },
  ]);
  assert.equal(fields.find(({ name }) => name === 'Due').raw, 0);
  assert.deepEqual(codesOf({ warnings }), ['field-format', 'field-format', 'condition-undecided']);
  assert.match(
    warnings[1].message,
    /^1 person will see their value for \{Due:date\} as it is typed.*mia@example\.test \(“03\/04\/2027”\)/,
  );
});

test('a date or a sum in a spreadsheet is what the cell stores, however it is shown', async (t) => {
  const content = workbook({
    One: [
      ['Email', 'Due', 'Fee'],
      ['ada@example.test', [46_480, 'm/d/yy'], [1200, '#,##0']],
    ],
  });
  const { deliver, smtp } = await open(t, { files: { 'Fee.md': '{due} {due:date} {fee:money EUR}' } });
  await deliver({ page: 'Fee', file: list(content, 'list.xlsx'), where: 'due > 2027-04-01 and fee > 100' });
  assert.match((await smtp.mailTo('ada@example.test')).text, /4\/3\/27 3 April 2027 €1,200\.00/);
});

test('an image goes only to those whose branch shows it', async (t) => {
  const files = {
    'Pics.md': '![All](all.png)\n\n{#if paid = no}![Red](red.png) ![All](all.png){else}![Green](green.png){/if}',
    ...Object.fromEntries(
      await Promise.all(
        ['red', 'green', 'all'].map(async (name, index) => [`${name}.png`, await picture(9 + index, 9)]),
      ),
    ),
  };
  const { deliver, smtp, pagepost } = await open(t, { files });
  const { id } = await deliver({ page: 'Pics', file: MEMBERS });
  const imagesOf = async (name) =>
    (await smtp.mailTo(`${name}@example.test`)).attachments.map(({ filename }) => filename);
  assert.deepEqual(
    [await imagesOf('ada'), await imagesOf('ned')],
    [
      ['all.png', 'red.png'],
      ['all.png', 'green.png'],
    ],
  );
  assert.doesNotMatch((await pagepost.copy(id, 3)).html, /Red/);
});
