// Slow: each test makes several runs of a series.
import assert from 'node:assert/strict';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Claim } from '#plugin/series/claim.js';
import { clockAt } from '../support/clock.js';
import { onEachDatabase } from '../support/mariadb.js';
import { open } from '../support/pagepost.js';
import { all, folderOf } from '../support/scratch.js';

const MONDAYS = {
  page: 'News',
  groups: 'members',
  repeat: 'FREQ=WEEKLY;BYDAY=MO',
  sendAt: '09:00',
  timeZone: 'Europe/Oslo',
};
const monday = (week, time = '08:00') => `2027-01-${String(4 + 7 * (week - 1)).padStart(2, '0')}T${time}:01Z`;

onEachDatabase((storage) => {
  async function withSeries(t, request, options) {
    const setClock = clockAt(t, '2027-01-01T12:00Z');
    const opened = await open(t, { ...(await storage()), outbox: { worker: false }, ...options });
    const { pagepost, smtp, dir } = opened;
    const series = await pagepost.series.create({ ...MONDAYS, ...request });
    /** Moves the clock on, lets a worker do what is due, and gives those who got mail. */
    async function at(time) {
      smtp.messages.length = 0;
      setClock(time);
      await pagepost.drain();
      return smtp
        .recipients()
        .map((email) => email.split('@')[0])
        .join(' ');
    }
    const outcomes = async () =>
      (await pagepost.series.show(series.id)).runs
        .map(({ outcome }) => outcome)
        .reverse()
        .join(' ');
    return { ...opened, series, at, setClock, outcomes, write: (name, text) => writeFileSync(join(dir, name), text) };
  }

  test('a series runs at its times, only if the page has changed, and shows the edit', async (t) => {
    const { series, at, outcomes, write, smtp, dir } = await withSeries(t, { onlyIfChanged: true, showChanges: true });
    assert.deepEqual([series.state, series.next[0].toISOString()], ['active', '2027-01-04T08:00:00.000Z']);
    assert.equal(await at(monday(1, '07:59')), '');
    assert.equal(await at(monday(1)), 'mia ned');
    assert.doesNotMatch((await smtp.mailTo('mia@example.test')).html, /<ins|<del/);
    write('News.md', '# News\n\nDear {name|reader}, the **pontoon** is mended. <!-- checked -->');
    assert.equal(await at(monday(2)), '');
    appendFileSync(join(dir, 'users.yaml'), '\n- { name: Nia New, email: nia@example.test, groups: [members] }');
    assert.equal(await at(monday(3)), 'nia');
    write('News.md', '# News\n\nDear {name|reader}, the pontoon is broken.');
    assert.equal(await at(monday(4)), 'mia ned nia');
    const { html, text } = await smtp.mailTo('mia@example.test');
    assert.match(html, /<del[^>]*>mended<\/del> <ins[^>]*>broken<\/ins>/);
    assert.match(text, /Dear Mia Member, the pontoon is \[removed: mended\] \[new: broken\]\./);
    assert.equal(await outcomes(), 'queued unchanged queued queued');
  });

  test('removed text is left out once the page has more readers or the series other recipients', async (t) => {
    const pageOf = (readers, text) => `${readers ? `---\nreaders: [${readers}]\n---\n` : ''}# News\n\n${text}`;
    const listOf = (...names) => ({
      groups: [],
      file: { name: 'list.csv', content: `Email\n${names.map((name) => `${name}@example.test`).join('\n')}` },
    });
    const { pagepost, write, smtp } = await withSeries(t);
    for (const [readers, readersNow, audience, audienceNow, isShown] of [
      ['committee', '', { groups: 'committee' }, { groups: 'members' }, false],
      ['members', '', {}, undefined, false],
      ['members', 'members, committee', {}, undefined, false],
      ['', '', { groups: 'racers' }, { groups: 'members' }, false],
      ['', '', { except: { groups: 'racers' } }, {}, false],
      ['', '', {}, { cc: 'al@example.test' }, false],
      ['', '', listOf('al'), listOf('al', 'bo'), false],
      ['', '', listOf('al'), { ...listOf('al'), subject: 'Other' }, true],
      ['members', 'members', {}, { sendAt: '10:00' }, true],
      ['members, committee', 'members', {}, undefined, true],
    ]) {
      const label = JSON.stringify([readers, readersNow, audience, audienceNow]);
      write('News.md', pageOf(readers, 'Meet at ten.\n\nThe code is SECRET.'));
      const { id } = await pagepost.series.create({ ...MONDAYS, showChanges: true, ...audience });
      async function run(text) {
        if (text) write('News.md', pageOf(readersNow, text));
        smtp.messages.length = 0;
        await pagepost.series.run(id);
        await pagepost.drain();
        return smtp.mailTo(smtp.recipients()[0]);
      }
      await run();
      if (audienceNow) await pagepost.series.update(id, { ...MONDAYS, showChanges: true, ...audienceNow });
      const { html, text } = await run('Meet at ten sharp.');
      assert.deepEqual([html.includes('SECRET'), text.includes('SECRET')], [isShown, isShown], label);
      assert.match(text, /\[new: sharp\]/, label);
      assert.match((await run('Meet at ten.')).text, /\[removed: sharp\]/, label);
    }
  });

  test('COUNT leaves out the times before the series was made, and an edit does not start it again', async (t) => {
    const request = { ...MONDAYS, repeat: 'FREQ=DAILY;COUNT=3' };
    const { pagepost, series, at, outcomes } = await withSeries(t, request);
    const daysOf = ({ next }) => next.map((time) => time.getUTCDate());
    assert.deepEqual(daysOf(series), [2, 3, 4]);
    for (const [more, days] of [
      [{ repeat: 'FREQ=DAILY;COUNT=1' }, [2]],
      [{ repeat: 'FREQ=WEEKLY;COUNT=2' }, [8, 15]],
      [{ repeat: 'FREQ=DAILY;INTERVAL=2;COUNT=2', sendAt: '2026-12-30T09:00' }, [3, 5]],
    ]) {
      const other = await pagepost.series.create({ ...request, ...more });
      assert.deepEqual(daysOf(other), days, more.repeat);
      await pagepost.series.delete(other.id);
    }
    await at('2027-01-02T08:01Z');
    assert.deepEqual(daysOf(await pagepost.series.update(series.id, { ...request, subject: 'Other' })), [3, 4]);
    for (const day of [3, 4, 5]) await at(`2027-01-0${day}T08:01Z`);
    assert.deepEqual(
      [await outcomes(), (await pagepost.series.show(series.id)).state],
      ['queued queued queued', 'ended'],
    );
    assert.deepEqual(daysOf(await pagepost.series.update(series.id, request)), [6, 7, 8]);
  });

  test('other bytes in an attachment or a personal file are a change', async (t) => {
    const files = folderOf({ 'rota.txt': 'one', 'Mia Member.txt': '45', 'Ned Member.txt': '30' });
    const { at } = await withSeries(t, {
      onlyIfChanged: true,
      attachments: [{ path: join(files, 'rota.txt') }, { filename: 'a.txt', content: 'kept' }],
      attachEach: join(files, '{name}.txt'),
    });
    assert.equal(await at(monday(1)), 'mia ned');
    writeFileSync(join(files, 'rota.txt'), 'one');
    assert.equal(await at(monday(2)), '');
    writeFileSync(join(files, 'rota.txt'), 'two');
    assert.equal(await at(monday(3)), 'mia ned');
    writeFileSync(join(files, 'Ned Member.txt'), '35');
    assert.equal(await at(monday(4)), 'ned');
  });

  test('several workers make one mailing for each time', async (t) => {
    const { reopen, setClock, pagepost, smtp } = await withSeries(t);
    const others = [await reopen(), await reopen()].map((other) => other.pagepost);
    for (const week of [1, 2]) {
      setClock(monday(week));
      await Promise.all([pagepost, ...others].map((one) => one.drain()));
    }
    assert.deepEqual([(await all(pagepost.mailings())).length, smtp.messages.length], [2, 4]);
  });

  test('a worker that dies after queueing a run leaves no second mailing, and what it sent is compared with', async (t) => {
    const { at, outcomes, pagepost, reopen, setClock } = await withSeries(t, { onlyIfChanged: true });
    const { pagepost: dying } = await reopen();
    const end = t.mock.method(Claim.prototype, 'end', async () => assert.fail('killed'));
    setClock(monday(1));
    await dying.drain();
    end.mock.restore();
    assert.equal(await at(monday(1, '08:05')), '');
    assert.equal(await at(monday(2)), '');
    assert.deepEqual([await outcomes(), (await all(pagepost.mailings())).length], ['queued unchanged', 1]);
  });

  test('after downtime there is one late run, which is held if it is overdue and gives way to the next', async (t) => {
    const { at, outcomes, pagepost, smtp } = await withSeries(t, {
      repeat: 'FREQ=DAILY;COUNT=30',
      onlyIfChanged: true,
    });
    assert.equal(await at('2027-01-05T21:00Z'), 'wiki');
    assert.match((await smtp.mailTo('wiki@example.test')).text, /Its time passed while no worker was running/);
    assert.equal(await at('2027-01-09T11:00Z'), 'mia ned');
    assert.equal(await outcomes(), 'missed held missed queued');
    const mailings = (await all(pagepost.mailings())).filter(({ kind }) => kind === 'page');
    assert.deepEqual(
      mailings.map(({ state }) => state),
      ['done', 'cancelled'],
    );
  });

  test('a run waits while the last one is still being sent', async (t) => {
    const { at, pagepost, series, outcomes } = await withSeries(t);
    const { mailing } = await pagepost.series.run(series.id);
    await pagepost.control(mailing, 'pause');
    assert.equal((await pagepost.series.run(series.id)).mailing, null);
    assert.equal(await at(monday(1)), '');
    assert.match((await pagepost.series.show(series.id)).waiting, /still being sent/);
    await pagepost.control(mailing, 'cancel');
    assert.equal(await at(monday(1, '08:10')), 'mia ned');
    assert.equal(await outcomes(), 'queued busy queued');
  });

  test('a run that cannot go sends nothing, is shown, and is told of once', async (t) => {
    const { at, pagepost, series, dir, write, outcomes, smtp } = await withSeries(t);
    rmSync(join(dir, 'News.md'));
    assert.equal(await at(monday(1)), 'wiki');
    assert.match(
      (await smtp.mailTo('wiki@example.test')).text,
      new RegExp(`no page called "News"[\\s\\S]*/email/series/${series.id}`),
    );
    write('News.md', '---\nreaders: [committee]\n---\nFor us alone.');
    assert.equal(await at(monday(2)), '');
    assert.match((await pagepost.series.show(series.id)).lastRun.reason, /restricted, and 2 recipients/);
    await pagepost.series.update(series.id, MONDAYS);
    assert.equal(await at(monday(3)), 'mia ned');
    write('users.yaml', '- { name: Joe, groups: [members] }');
    assert.equal(await at(monday(4)), 'wiki');
    assert.equal(await outcomes(), 'failed failed queued failed');
  });

  test('a wiki that is down for a moment does not cost a run', async (t) => {
    const { at, options, outcomes } = await withSeries(t);
    t.mock.method(options.host, 'page', () => Promise.reject(new Error('down')), { times: 1 });
    assert.equal(await at(monday(1)), '');
    assert.equal(await at(monday(1, '08:02')), 'mia ned');
    assert.equal(await outcomes(), 'queued');
  });

  test('a series can be paused, ends with its rule, and keeps its files', async (t) => {
    const lists = folderOf({ 'list.csv': 'Email\nal@example.test' });
    const request = { groups: [], file: join(lists, 'list.csv'), repeat: 'FREQ=WEEKLY;BYDAY=MO;COUNT=2' };
    const { at, pagepost, series, smtp, setClock } = await withSeries(t, {
      ...request,
      attachments: [{ filename: 'a.txt', content: 'kept' }],
    });
    assert.deepEqual((await pagepost.series.pause(series.id)).next, []);
    assert.equal(await at(monday(1)), '');
    setClock(monday(1, '10:00'));
    assert.equal((await pagepost.series.resume(series.id)).next.length, 1);
    appendFileSync(request.file, '\nbo@example.test');
    assert.equal(await at(monday(2)), 'al bo');
    assert.equal(String((await smtp.mailTo('bo@example.test')).attachments[0].content), 'kept');
    assert.equal((await pagepost.series.show(series.id)).state, 'ended');
    await pagepost.series.delete(series.id);
    assert.deepEqual([await all(pagepost.series.list()), (await all(pagepost.mailings())).length], [[], 1]);
  });
});
