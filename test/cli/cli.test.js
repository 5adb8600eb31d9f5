// Slow: each command is a new process.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { commandLine, start } from '../support/cli.js';
import { WIKI } from '../support/pagepost.js';
import { addresses, EXAMPLE, fileOf, folderOf, freePort, lacking, until } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

test('one command sends the example reminder', async (t) => {
  const smtp = await startSmtp(t);
  const cli = commandLine(t, { wiki: EXAMPLE, smtp: smtp.url });
  const flags = ['--group', 'members', '--records', 'Person', '--where', 'paid = no', '--except-group', 'committee'];
  const command = ['send', 'Reminder', ...flags, '--attach-each', join(EXAMPLE, 'bills/{member no}.pdf')];
  const { id } = await cli.json(...command, '--except', 'max@example.test', '--each-row', '--preheader', 'Due {due}');
  const { attachments, html } = await smtp.mailTo('rita@example.test');
  assert.deepEqual(
    [smtp.messages.length, attachments[0].filename, html.includes('>Due 2027-03-01')],
    [1, '15.pdf', true],
  );
  const { recipients, filteredOut } = await cli.json(...command, '--except-mailing', id, '--dry-run');
  assert.deepEqual([recipients.map(({ attachment }) => attachment), filteredOut], [['14.pdf'], 6]);
});

test('send --dry-run lists, and queues nothing', async (t) => {
  const cli = commandLine(t);
  const { recipients, skipped, warnings } = await cli.json(
    'send',
    'News',
    '--group',
    'members',
    '--records',
    'Person',
    '--to',
    'x@gmial.com',
    '--dry-run',
  );
  assert.deepEqual(recipients[0], {
    email: 'mia@example.test',
    name: 'Mia Record',
    fields: { email: 'mia@example.test', name: 'Mia Record', Boat: 'Tern' },
  });
  assert.deepEqual(
    [skipped, warnings.map(({ code }) => code)],
    [[{ item: 'Joe Noaddress', reason: 'This user has no address.' }], ['domain-typo']],
  );
  assert.deepEqual(await cli.json('mailings'), []);
});

test('send takes the headings and the name columns of a list, and a dry run says how it was read', async (t) => {
  const list = fileOf('crew.csv', 'Roe,Rita,rita@example.test');
  const answers = ['--heading-line', 'none', '--name-column', '2', '--name-column', '1'];
  const { recipients, file } = await commandLine(t).json('send', 'News', '--to-file', list, ...answers, '--dry-run');
  assert.deepEqual([recipients[0].name, file.headingLine, file.addressColumns], ['Rita Roe', 'none', ['Column 3']]);
});

test('send exits 0 when all went out, and 1 when some did not, which retry and work then mend', async (t) => {
  const smtp = await startSmtp(t);
  const cli = commandLine(t, { smtp: smtp.url });
  assert.equal((await cli.run('send', 'News', '--group', 'members')).status, 0);
  smtp.refuse = (address) => address.startsWith('ned') && '550 5.1.1 Gone';
  const { status, json } = await cli.start(['send', 'News', '--group', 'members', '--json']).ended;
  assert.deepEqual(
    [status, json.state, json.counts],
    [1, 'done', { queued: 0, sending: 0, sent: 1, failed: 1, unknown: 0, skipped: 1 }],
  );
  assert.match((await cli.run('report', json.id)).stdout, /^failed +ned@example\.test +550 5\.1\.1 Gone$/m);
  smtp.refuse = undefined;
  await cli.run('retry', json.id);
  assert.equal((await cli.run('work', '--max-seconds', '2')).status, 0);
  assert.equal((await cli.run('report', json.id)).status, 0);
});

test('when the server is down, send says why the mail waits', async (t) => {
  const { status, stdout } = await commandLine(t).run(
    'send',
    'News',
    '--to',
    'a@example.test',
    '--smtp',
    `smtp://127.0.0.1:${await freePort()}`,
  );
  assert.equal(status, 1);
  assert.match(stdout, /1 queued.*cannot be reached.*ECONNREFUSED/s);
});

test('with no mail server, send says so plainly', async (t) => {
  assert.match(
    (await commandLine(t).run('send', 'News', '--to', 'a@example.test')).stderr,
    /nothing is mailed.*\.eml files in/,
  );
});

test('with no mail server, --queue says that a worker may still mail it', async (t) => {
  const { stderr } = await commandLine(t).run('send', 'News', '--to', 'a@example.test', '--queue');
  assert.match(stderr, /A worker that has one will mail this/);
  assert.doesNotMatch(stderr, /nothing is mailed/);
});

test('bad input exits 2 with its cause, also as JSON', async (t) => {
  const cli = commandLine(t);
  const list = fileOf('two.csv', 'Home email,Work email\na@example.test,b@example.test');
  const mistakes = [
    [['send', 'Nope', '--to', 'a@example.test'], /"Nope"/],
    [['send', 'News', '--to-file', list], /Use --column/],
    [['send', 'News', '--grop', 'x'], /--grop/],
    [['send', 'News', '--connections', 'many'], /"connections"/],
    [['send', 'News', '--to-file', list, '--to-file', list], /only once/],
    [['mailbox', 'import', '/nonexistent.eml'], /no such file/],
    [['report', 'nope'], /no mailing "nope"/],
    [['mailbox', 'fetch'], /mailbox\.url/],
  ];
  for (const [args, message] of mistakes) {
    const { status, stderr, json } = await cli.start([...args, '--json']).ended;
    assert.deepEqual([status, typeof json.error.code], [2, 'string']);
    assert.match(stderr, message);
  }
});

test('the config file may be saved in any way, and takes paths from its own place and secrets from the environment', async (t) => {
  const smtp = await startSmtp(t);
  const text = JSON.stringify(
    {
      wiki: folderOf(WIKI),
      data: 'kept',
      connections: '2',
      from: 'Blåbär <a@example.test>',
      smtp: 'smtp://$'.concat('{PAGEPOST_SERVER}'),
    },
    null,
    '\u00a0',
  );
  const config = fileOf('pagepost.json', iconv.encode(`// Ours\n${text}`.replaceAll('\n', '\r\n'), 'utf-16'));
  await start(t, ['send', 'News', '--to', 'b@example.test', '--config', config], {
    env: { PAGEPOST_SERVER: `127.0.0.1:${smtp.port}` },
  }).ended;
  assert.equal((await smtp.mailTo('b@example.test')).from.value[0].name, 'Blåbär');
  assert.ok(existsSync(join(dirname(config), 'kept/pagepost.sqlite')));
  assert.match((await start(t, ['work', '--config', config]).ended).stderr, /PAGEPOST_SERVER is not set/);
  assert.match(
    (await start(t, ['work', '--config', fileOf('bad.json', '{\n"a": 1\n"b": 2}')]).ended).stderr,
    /bad\.json, line 3: .*comma expected/,
  );
});

test('one config file means one database, wherever the command is run', async (t) => {
  const cli = commandLine(t, { data: undefined });
  await cli.run('suppressions', 'add', 'a@example.test');
  assert.equal((await cli.json('suppressions', 'list')).length, 1);
});

test('send says so when real mail has links to the stand-in address', async (t) => {
  const { url } = await startSmtp(t);
  assert.match(
    (await commandLine(t, { baseUrl: undefined, smtp: url }).run('send', 'News', '--group', 'racers')).stderr,
    /localhost:3000.*--base-url/,
  );
});

test('suppressions can be added, exported and removed', async (t) => {
  const cli = commandLine(t);
  await cli.run('suppressions', 'add', 'A@example.test', 'b@example.test', '--note', '=1+1');
  assert.match((await cli.run('suppressions', 'export')).stdout, /"a@example\.test","all","admin","'=1\+1"/);
  await cli.run('suppressions', 'remove', 'a@example.test');
  assert.deepEqual(
    (await cli.json('suppressions', 'list')).map(({ email }) => email),
    ['b@example.test'],
  );
});

test('on a terminal, send shows a progress bar', { skip: lacking('script') }, async (t) => {
  const smtp = await startSmtp(t);
  const through = ['sh', '-c', 'exec script -qec "$*" /dev/null', 'sh'];
  const { said, ended } = commandLine(t, { smtp: smtp.url }).start(['send', 'News', '--to', addresses(2).join()], {
    through,
  });
  smtp.accepting = ({ to }) => to[0].startsWith('p2') && until(() => /\[#{12}-{12}\] 1 of 2/.test(said.stdout));
  assert.match((await ended).stdout, /is done: 2 sent/);
});

test('away from a terminal, a long send prints its progress as plain lines', async (t) => {
  const smtp = await startSmtp(t);
  const { said, ended } = commandLine(t, { smtp: smtp.url, connections: 1 }).start([
    'send',
    'News',
    '--to',
    'a@example.test b@example.test',
  ]);
  smtp.accepting = () => smtp.messages.length === 2 && until(() => said.stderr);
  assert.match((await ended).stderr, /^1 of 2(, about [\w ]+ left)?\n$/);
});

test('a send that waits for its rate limit says so', async (t) => {
  const smtp = await startSmtp(t);
  const cli = commandLine(t, { smtp: smtp.url, rates: { messagesPerMinute: 1 } });
  const { said, child, ended } = cli.start(['send', 'News', '--to', addresses(2).join()]);
  await until(() => said.stderr);
  child.kill();
  assert.match((await ended).stderr, /^1 of 2\. The transport "\w+" is limited to 1 message/);
});
