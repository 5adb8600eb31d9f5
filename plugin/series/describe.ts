import { DateTime, Info } from 'luxon';
import { currentLanguage, ENGLISH, t } from '../base/i18n.js';
import { oneLine, someOf } from '../base/text/wording.js';
import { WEEKDAYS } from '../sending/form/form.js';
import { partsOf, type Recurrence } from './recurrence.js';

export function weekdayName(code: string): string {
  return (
    Info.weekdays('long', { locale: currentLanguage().tag })[(WEEKDAYS as readonly string[]).indexOf(code)] ?? code
  );
}

function describeDays(
  { FREQ, INTERVAL = '1', BYDAY = '', BYMONTHDAY, COUNT: _count, UNTIL: _until, ...others }: Record<string, string>,
  start: DateTime,
): string | undefined {
  const count = Number(INTERVAL);
  const [, nth, weekday] = /^\+?([1-4]|-1)(\D\D)$/.exec(BYDAY) ?? [];
  if (Object.keys(others).length) return undefined;
  if (FREQ === 'DAILY' && !BYDAY && !BYMONTHDAY)
    return t('{count, plural, one {Every day} other {Every # days}}', { count });
  if (FREQ === 'WEEKLY' && !BYMONTHDAY) {
    const days = (BYDAY ? BYDAY.split(',') : [WEEKDAYS[start.weekday - 1] ?? '']).map(weekdayName);
    return t('{count, plural, one {Every week} other {Every # weeks}} on {days}', { count, days: someOf(days, 0, 7) });
  }
  if (FREQ !== 'MONTHLY') return undefined;
  if (!BYDAY && /^\d*$/.test(BYMONTHDAY ?? ''))
    return t('{count, plural, one {Every month} other {Every # months}} on day {day}', {
      count,
      day: Number(BYMONTHDAY ?? start.day),
    });
  if (!weekday || BYMONTHDAY) return undefined;
  return t(
    '{count, plural, one {Every month} other {Every # months}} on {nth, select, 1 {the first} 2 {the second} 3 {the third} 4 {the fourth} other {the last}} {day}',
    { count, nth: nth ?? '', day: weekdayName(weekday) },
  );
}

/** "Every week on Monday at 09:00 (Europe/Oslo)". A rule that the form cannot make is shown as it was written. */
export function describeRecurrence({ repeat, start, timeZone }: Recurrence): string {
  const parts = partsOf(repeat);
  const first = DateTime.fromISO(start, { zone: 'UTC' });
  const days = describeDays(parts, first);
  if (!days)
    return t('{repeat}, from {start} ({timeZone})', { repeat, start: first.toFormat('yyyy-MM-dd HH:mm'), timeZone });
  const words = t('{days} at {time} ({timeZone})', { days, time: first.toFormat('HH:mm'), timeZone });
  if (parts.COUNT)
    return t('{words}, {count, plural, one {# time} other {# times}}', { words, count: Number(parts.COUNT) });
  if (!parts.UNTIL) return words;
  const last = DateTime.fromISO(parts.UNTIL.slice(0, 8), { locale: currentLanguage().tag });
  const date = currentLanguage() === ENGLISH ? last.toFormat('yyyy-MM-dd') : last.toLocaleString(DateTime.DATE_FULL);
  return t('{words}, until {date}', { words, date });
}

/** A subject for anyone to read: without its conditional text, and with a gap for each field. */
export function plainSubject(subject: string): string {
  return oneLine(subject.replace(/\{\s*#\s*if\b.*\{\s*\/\s*if\s*\}/is, '').replace(/\{[^{}]*\}/g, '…'));
}
