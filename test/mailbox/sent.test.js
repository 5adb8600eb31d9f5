import assert from 'node:assert/strict';
import { test } from 'node:test';
import { commandLine } from '../support/cli.js';
import { bounceOf, importInto, letterFrom } from '../support/mail.js';
import { onEachDatabase, sharedMariadb } from '../support/mariadb.js';
import { openSite, WIKI } from '../support/pagepost.js';
import { all } from '../support/scratch.js';

const mariadb = sharedMariadb();
const files = { 'users.yaml': `${WIKI['users.yaml']}\n- { name: Bob Boss, email: bob@example.test, groups: [sysop] }` };

async function withQuestion(t, more) {
  const site = await openSite(t, { files, ...more });
  await importInto(site.options, letterFrom('rita@example.test', 'Berth', 'Is there room?'));
  const form = (user, answer = 'reply') => site.as(user).api(`/mailbox/write?message=1&answer=${answer}`);
  async function send(user, fields) {
    const result = await site.as(user).api('/mailbox/write', fields);
    await site.pagepost.drain();
    return result;
  }
  return { ...site, form, send, list: (folder, search) => all(site.pagepost.mailbox.list({ folder, search })) };
}

onEachDatabase((empty) => {
  test('a reply is in the Sent folder once, is shown with its original, and marks that as answered', async (t) => {
    const { pagepost, as, form, send, list, smtp, options } = await withQuestion(t, await empty());
    const reply = { ...(await form('ada')), text: 'Yes, pontoon <B>.', bcc: 'omar@example.test' };
    const [{ id: mailingId }] = [await send('ada', reply), await send('ada', reply)];
    const [copy, ...others] = await list('sent');
    assert.deepEqual(
      [others, copy.subject, copy.sent.by, copy.sent.state, copy.sent.mailingId],
      [[], 'Re: Berth', 'Ada Admin', 'sent', mailingId],
    );
    assert.deepEqual(
      (await list('inbox')).map(({ answered }) => answered),
      [true],
    );
    assert.match(await as('bob').text('/mailbox/1'), /Ada Admin<\/bdi><\/strong> replied.*Yes, pontoon &lt;B&gt;\./s);
    assert.deepEqual([(await list('sent', 'pontoon')).length, await list('inbox', 'pontoon')], [1, []]);

    const { messageId } = await smtp.mailTo('rita@example.test');
    await importInto(options, letterFrom('rita@example.test', 'Thanks', 'Good', `In-Reply-To: ${messageId}\r\n`));
    const { bcc, answerTo, responses, raw } = await pagepost.mailbox.read(copy.id);
    assert.deepEqual([bcc[0].email, answerTo.id, responses[0].subject], ['omar@example.test', 1, 'Thanks']);
    assert.ok(String(raw).includes(messageId));
  });

  test('a sent message is restored to Sent, and its original stays answered when it is deleted for good', async (t) => {
    const { as, form, send, list } = await withQuestion(t, await empty());
    const { api } = as('ada');
    await send('ada', await form('ada'));
    const totals = () =>
      Promise.all(['inbox', 'sent', 'trash'].map(async (folder) => (await api(`/mailbox?folder=${folder}`)).total));
    await api('/mailbox/delete', { ids: [1, 2] });
    assert.deepEqual(await totals(), [0, 0, 2]);
    await api('/mailbox/restore', { ids: [1, 2] });
    assert.deepEqual(await totals(), [1, 1, 0]);
    await api('/mailbox/delete', { ids: [2] });
    await api('/mailbox/empty', {});
    assert.deepEqual([(await list('inbox'))[0].answered, (await api('/mailbox/1')).answers[0].id], [true, null]);
  });
}, mariadb);

test('an admin who was writing while another replied is told, and can still send', async (t) => {
  const { as, form, send, list } = await withQuestion(t);
  const late = await form('bob');
  await send('ada', await form('ada'));
  assert.equal((await send('bob', late)).error.code, 'changed');
  const screen = await (await as('bob').post('/mailbox/write', { ...late, text: 'My words' })).text();
  assert.match(screen, /Ada Admin replied while you were writing.*name="repliesSeen" value="1".*My words/s);
  assert.equal((await list('sent')).length, 1);
  await send('bob', { ...late, repliesSeen: 1 });
  assert.equal((await list('sent')).length, 2);
});

test('the Sent folder tells of refusals and bounces, and neither they nor a forward count as an answer', async (t) => {
  const { form, send, list, smtp, options } = await withQuestion(t);
  smtp.refuse = (address) => address.startsWith('gone') && '550 5.1.1 No such user';
  await send('ada', { ...(await form('ada')), to: 'gone@example.test' });
  await send('ada', { ...(await form('ada', 'forward')), to: 'omar@example.test', cc: 'gone@example.test' });
  await send('ada', await form('ada'));
  await importInto(
    options,
    bounceOf('rita@example.test', { quoting: (await smtp.mailTo('rita@example.test')).messageId }),
  );
  assert.deepEqual(
    (await list('sent')).map(({ sent }) => sent.state),
    ['bounced', 'partial', 'failed'],
  );
  assert.equal((await list('inbox', 'berth'))[0].answered, false);
});

test('blocked mail is not called sent, on the command line either', async (t) => {
  const { form, send, options } = await withQuestion(t, { mode: 'block' });
  await send('ada', await form('ada'));
  const cli = commandLine(t, { data: options.data });
  assert.match(
    (await cli.run('mailbox', 'list', '--sent')).stdout,
    /To rita@example.test {2}Re: Berth {2}\(diverted\)/,
  );
  assert.match((await cli.run('mailbox', 'show', '1')).stdout, /Answered by Ada Admin.*did not go to its recipients/);
});
