import assert from 'node:assert/strict';
import { test } from 'node:test';
import { describeRecurrence } from '#plugin/series/describe.js';
import { recurrenceOf, timesAfter, timesOf } from '#plugin/series/recurrence.js';

const NOW = Date.parse('2027-01-01T00:00Z');
const ruleOf = (repeat, sendAt, timeZone = 'UTC') => recurrenceOf({ repeat, sendAt, timeZone }, NOW);

async function timesIn(...rule) {
  const times = timesAfter(await timesOf(ruleOf(...rule)), NOW, 4);
  return times.map((time) => new Date(time).toISOString().slice(5, 16)).join(' ');
}

test('a rule gives its times, by the clock of its zone', async () => {
  for (const [rule, times] of [
    [['FREQ=WEEKLY;BYDAY=MO', '2027-03-20T09:00', 'Europe/Oslo'], '03-22T08:00 03-29T07:00 04-05T07:00 04-12T07:00'],
    [['FREQ=DAILY', '2027-03-27T02:30', 'Europe/Oslo'], '03-27T01:30 03-28T01:30 03-29T00:30 03-30T00:30'],
    [['FREQ=DAILY', '2027-10-30T02:30', 'Europe/Oslo'], '10-30T00:30 10-31T00:30 11-01T01:30 11-02T01:30'],
    [['FREQ=HOURLY', '2027-03-28T01:00', 'Europe/Oslo'], '03-28T00:00 03-28T01:00 03-28T02:00 03-28T03:00'],
    [
      ['rrule:freq=weekly; interval=2; byday=tu,th', '2026-12-22T09:00'],
      '01-05T09:00 01-07T09:00 01-19T09:00 01-21T09:00',
    ],
    [['FREQ=MONTHLY', '2027-01-31T09:00'], '01-31T09:00 02-28T09:00 03-31T09:00 04-30T09:00'],
    [['FREQ=MONTHLY;BYMONTHDAY=15,30,31', '2027-02-01T09:00'], '02-15T09:00 02-28T09:00 03-15T09:00 03-30T09:00'],
    [['FREQ=MONTHLY;INTERVAL=3;BYMONTHDAY=31', '2026-11-01T09:00'], '02-28T09:00 05-31T09:00 08-31T09:00 11-30T09:00'],
    [['FREQ=YEARLY;COUNT=4', '2024-02-29T09:00'], '02-28T09:00'],
    [['FREQ=MONTHLY;BYDAY=1SA', '9:00'], '01-02T09:00 02-06T09:00 03-06T09:00 04-03T09:00'],
    [['FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1', '09:00'], '01-29T09:00 02-26T09:00 03-31T09:00 04-30T09:00'],
    [['FREQ=DAILY;UNTIL=20270102', '23:30', 'America/Los_Angeles'], '01-01T07:30 01-02T07:30 01-03T07:30'],
    [['FREQ=DAILY;COUNT=2', '2027-07-01T07:00Z', 'Asia/Tokyo'], '07-01T07:00 07-02T07:00'],
    [['FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30', '09:00'], ''],
  ])
    assert.equal(await timesIn(...rule), times, rule.join(' '));
});

test('a rule or a start that is wrong is refused, and never read as another', () => {
  for (const [rule, message] of [
    [['weekly', '09:00'], /Write it as FREQ=WEEKLY;BYDAY=MO/],
    [['FREQ=MINUTELY', '09:00'], /FREQ is HOURLY, DAILY/],
    [['FREQ=WEEKLY;BYDAYS=MO', '09:00'], /Did you mean “BYDAY”/],
    [['FREQ=WEEKLY;BYDAY=MON', '09:00'], /“BYDAY=MON” cannot stand here/],
    [['FREQ=MONTHLY;BYMONTHDAY=45', '09:00'], /cannot stand here/],
    [['FREQ=WEEKLY;BYDAY=1SA', '09:00'], /needs FREQ=MONTHLY/],
    [['FREQ=DAILY', '2027-03-01'], /needs the time of its first run/],
    [['FREQ=DAILY', undefined], /needs the time/],
    [['FREQ=DAILY', '09:00', 'BST'], /more than one time zone/],
  ])
    assert.throws(() => ruleOf(...rule), { code: 'bad-request', message }, rule.join(' '));
});

test('a rule is put into words', () => {
  const words = (repeat) => describeRecurrence(ruleOf(repeat, '2027-01-31T09:00'));
  assert.equal(words('FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,TH'), 'Every 2 weeks on Monday and Thursday at 09:00 (UTC)');
  assert.equal(
    words('FREQ=MONTHLY;BYDAY=+1SA;UNTIL=20270601'),
    'Every month on the first Saturday at 09:00 (UTC), until 2027-06-01',
  );
  assert.equal(words('FREQ=YEARLY'), 'FREQ=YEARLY, from 2027-01-31 09:00 (UTC)');
});
