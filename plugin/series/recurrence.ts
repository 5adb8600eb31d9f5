// When a series runs. Rules are those of RFC 5545, worked out in wall time and only then put into the time zone.
import { DateTime } from 'luxon';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { closest } from '../base/text/spelling.js';
import { checkZone } from '../sending/schedule.js';

export interface Recurrence {
  /** The RRULE, such as `FREQ=WEEKLY;BYDAY=MO`. */
  repeat: string;
  /** Its first possible time, as the clock shows it: `2027-03-01T09:00:00`. */
  start: string;
  timeZone: string;
}

/** A rule as a series follows it. */
export interface Timetable extends Recurrence {
  /** What was left of `COUNT` when the series was saved. Without it, `COUNT` counts from `start`, as in RFC 5545. */
  left?: { after: number; count: number };
}

/** Gives the first time after `time`, or `undefined` if the rule has ended. */
export type NextTime = (time: number) => number | undefined;

const HOUR = 3_600_000;
const numbers = (one: string): RegExp => new RegExp(`^(${one})(,(${one}))*$`);
const PARTS: Record<string, RegExp> = {
  FREQ: /^(HOURLY|DAILY|WEEKLY|MONTHLY|YEARLY)$/,
  INTERVAL: /^[1-9]\d{0,2}$/,
  COUNT: /^[1-9]\d{0,2}$/,
  UNTIL: /^\d{8}(T\d{6}Z?)?$/,
  BYDAY: numbers('([+-]?[1-5]?[1-9]|[1-5]0)?(MO|TU|WE|TH|FR|SA|SU)'),
  BYMONTHDAY: numbers(String.raw`-?(0?[1-9]|[12]\d|3[01])`),
  BYMONTH: numbers('0?[1-9]|1[0-2]'),
  BYSETPOS: numbers(String.raw`-?[1-9]\d{0,2}`),
  BYHOUR: numbers(String.raw`[01]?\d|2[0-3]`),
  BYMINUTE: /^[0-5]?\d$/,
  BYSECOND: /^[0-5]?\d$/,
  WKST: /^(MO|TU|WE|TH|FR|SA|SU)$/,
};

function refuse(repeat: string, advice: string): never {
  throw new PagepostError('bad-request', t('The rule “{repeat}” is wrong. {advice}', { repeat, advice }));
}

/** The library passes over a part that it cannot read, which would make another rule of it. */
export function partsOf(repeat: string): Record<string, string> {
  const example = t('Write it as FREQ=WEEKLY;BYDAY=MO, where FREQ is HOURLY, DAILY, WEEKLY, MONTHLY or YEARLY.');
  const parts: Record<string, string> = {};
  for (const part of repeat
    .toUpperCase()
    .replace(/\s|^RRULE:/g, '')
    .split(';')
    .filter(Boolean)) {
    const [name = '', value = '', more] = part.split('=');
    const meant = Object.hasOwn(PARTS, name) ? name : closest(name, Object.keys(PARTS));
    if (meant !== name)
      refuse(
        repeat,
        meant ? t('Did you mean “{meant}”?', { meant }) : `${t('“{part}” is not known.', { part })} ${example}`,
      );
    if (name in parts || more !== undefined || !PARTS[name]?.test(value))
      refuse(repeat, `${t('“{part}” cannot stand here.', { part })} ${name === 'FREQ' ? example : ''}`.trim());
    parts[name] = value;
  }
  if (!parts.FREQ) refuse(repeat, example);
  if (parts.COUNT && parts.UNTIL) refuse(repeat, t('Give COUNT or UNTIL, but not both.'));
  if (/\d/.test(parts.BYDAY ?? '') && !/^(MONTHLY|YEARLY)$/.test(parts.FREQ))
    refuse(repeat, t('A numbered weekday, such as 1SA, needs FREQ=MONTHLY.'));
  return parts;
}

/** RFC 5545 drops the 31st of a short month. Here it falls on the month's last day, which takes a rule for each late day. */
function withShortMonths(parts: Record<string, string>, start: DateTime): Record<string, string>[] {
  if (parts.FREQ === 'YEARLY' && !parts.BYDAY && !parts.BYMONTHDAY)
    return [{ RSCALE: 'GREGORIAN', SKIP: 'BACKWARD', ...parts }];
  if (parts.FREQ !== 'MONTHLY' || parts.BYDAY || parts.BYSETPOS) return [parts];
  const hours = parts.BYHOUR?.split(',') ?? [String(start.hour)];
  return (parts.BYMONTHDAY?.split(',').map(Number) ?? [start.day]).flatMap((day) => {
    if (day <= 28) return { ...parts, BYMONTHDAY: String(day) };
    return hours.map((BYHOUR) => ({
      ...parts,
      BYHOUR,
      BYMONTHDAY: [28, 29, 30, 31].filter((late) => late <= day).join(),
      BYSETPOS: '-1',
    }));
  });
}

/** RFC 5545, 3.3.5: a time that occurs twice means the first, and one that is skipped moves on by the gap. */
function instantOf(wall: DateTime, zone: string): number {
  const time = DateTime.fromObject(wall.toObject(), { zone });
  return Math.min(...time.getPossibleOffsets().map((one) => one.toMillis()));
}

function untilOf(typed: string | undefined, { repeat, timeZone }: Recurrence): number {
  if (!typed) return Number.POSITIVE_INFINITY;
  const until = DateTime.fromISO(typed.length === 8 ? `${typed}T235959` : typed, { zone: timeZone });
  return until.isValid
    ? until.toMillis()
    : refuse(repeat, t('“{part}” cannot stand here.', { part: `UNTIL=${typed}` }));
}

export async function timesOf(recurrence: Timetable): Promise<NextTime> {
  const { RRuleTemporal } = await import('rrule-temporal');
  const { COUNT, UNTIL, ...parts } = partsOf(recurrence.repeat);
  const start = DateTime.fromISO(recurrence.start, { zone: 'UTC' });
  const rules = withShortMonths(parts, start).map((rule) => {
    const text = Object.entries(rule).map((part) => part.join('='));
    return new RRuleTemporal({
      rruleString: `DTSTART:${start.toFormat("yyyyMMdd'T'HHmmss")}Z\nRRULE:${text.join(';')}`,
      maxIterations: 2000,
    });
  });
  let until = untilOf(UNTIL, recurrence);

  function nextWall(rule: (typeof rules)[number], after: number): number | undefined {
    try {
      return rule.next(new Date(after))?.epochMilliseconds;
    } catch {
      // It has looked as far ahead as it may, as for the 30th of February.
      return undefined;
    }
  }

  const next: NextTime = (time) => {
    // Around a change of the clocks, an earlier wall time can be a later instant.
    const from = time + (DateTime.fromMillis(time, { zone: recurrence.timeZone }).offset - 120) * 60_000;
    const instants = rules.map((rule) => {
      for (let wall = nextWall(rule, from); wall !== undefined; wall = nextWall(rule, wall)) {
        const instant = instantOf(DateTime.fromMillis(wall, { zone: 'UTC' }), recurrence.timeZone);
        if (instant > time) return instant;
      }
      return Number.POSITIVE_INFINITY;
    });
    const first = Math.min(...instants);
    return Number.isFinite(first) && first <= until ? first : undefined;
  };
  const { after, count } = recurrence.left ?? { after: start.toMillis() - 24 * HOUR, count: Number(COUNT) };
  if (COUNT) until = timesAfter(next, after, count).at(-1) ?? 0;
  return next;
}

/** Times before the series was saved do not use up `COUNT`. An edit that keeps the rule keeps the number still to come. */
export async function timetableOf(recurrence: Recurrence, now: number, edited?: Timetable): Promise<Timetable> {
  const count = Number(partsOf(recurrence.repeat).COUNT);
  if (!count) return recurrence;
  const toCome = edited?.repeat === recurrence.repeat ? timesAfter(await timesOf(edited), now, count).length : 0;
  return { ...recurrence, left: { after: now, count: toCome || count } };
}

export function timesAfter(next: NextTime, after: number, count: number): number[] {
  const times: number[] = [];
  for (let time = next(after); time !== undefined && times.push(time) < count; ) time = next(time);
  return times;
}

/** `sendAt` is a date and a time, or a time of day alone. One in the past only says where the rule's intervals start. */
export function recurrenceOf(
  { repeat, sendAt, timeZone }: { repeat: string; sendAt?: Date | string; timeZone?: string },
  now: number,
): Recurrence {
  const zone = timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  checkZone(zone);
  const typed =
    typeof sendAt === 'string'
      ? sendAt
          .trim()
          .replace(' ', 'T')
          .replace(/^(?=\d:)/, '0')
      : (sendAt?.toISOString() ?? '');
  const written = /^\d\d:\d\d(:\d\d)?$/.test(typed)
    ? `${DateTime.fromMillis(now, { zone }).toISODate()}T${typed}`
    : typed;
  const hasOffset = /T.*[Z+-]/i.test(written);
  const start = DateTime.fromISO(written, { zone: hasOffset ? zone : 'UTC' });
  if (!start.isValid || !written.includes('T') || start.year < 1970)
    throw new PagepostError(
      'bad-request',
      t('A series needs the time of its first run. Write it as 2027-03-01T09:00, or as 09:00.'),
    );
  const rule = Object.entries(partsOf(repeat)).map((part) => part.join('='));
  return { repeat: rule.join(';'), start: start.toFormat("yyyy-MM-dd'T'HH:mm:ss"), timeZone: zone };
}
