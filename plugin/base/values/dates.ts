// Dates as people type them: 2027-03-01, 1.3.2027, 25/12/2027, 1 March 2027 and March 1st, 2027.

export interface DateReading {
  /** As `2027-03-01`. */
  day: string;
  /** As `09:30`, if a time was written. A time zone is ignored, so the date stays the one that was written. */
  time: string;
}

type Parts = [year: string, month: string | number, day: string];

const TIME = /(?:t|,? (?:at )?)(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$/;
/** What languages put between a date's parts: "1st of March", "1er mars", "1 de marzo de 2027", "1 марта 2027 г." */
const FILLER = /^(st|nd|rd|th|of|the|er|o|de|del|den|г|года|r|року)$/;
const LONGEST = 60;

const namesByLanguage = new Map<string, Map<string, number | 'weekday'>>();

const wordsIn = (text: string): string[] =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .match(/[\p{L}\p{M}]+|\d+/gu) ?? [];

function namesOf(locales: string[]): Map<string, number | 'weekday'> {
  const names = new Map<string, number | 'weekday'>();
  for (const part of ['weekday', 'month'] as const) {
    // In many languages a month has one form alone and another in a date.
    const styles = (['long', 'short'] as const).flatMap((width) => [
      { [part]: width },
      { [part]: width, day: 'numeric' as const },
    ]);
    for (const format of locales.flatMap((locale) =>
      styles.map((style) => new Intl.DateTimeFormat(locale, { ...style, calendar: 'gregory' })),
    )) {
      for (let month = 0; month < 12; month++) {
        const name = format.formatToParts(new Date(2001, month, 15)).find(({ type }) => type === part)?.value ?? '';
        for (const word of wordsIn(name))
          if (/^\D/.test(word) && !FILLER.test(word)) names.set(word, part === 'month' ? month + 1 : part);
      }
    }
  }
  return names;
}

function namedParts(text: string, language: string): Parts[] {
  const names = namesByLanguage.get(language) ?? namesOf(['en', 'en-GB', language]);
  namesByLanguage.set(language, names);
  const words = wordsIn(text).filter((word) => names.get(word) !== 'weekday' && !FILLER.test(word));
  const month = words.map((word) => names.get(word)).find((found) => found !== undefined);
  const [first = '', second = '', ...rest] = words.filter((word) => /^\d+$/.test(word));
  if (!month || words.length !== 3 || !second || rest.length) return [];
  return [first.length === 4 ? [first, month, second] : [second, month, first]];
}

function numericParts(text: string): Parts[] | undefined {
  const [, year, month = '', day = ''] = /^(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?) ?[.日일]?$/.exec(text) ?? [];
  if (year) return [[year, month, day]];
  const [, first, separator, second = '', last = ''] = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?$/.exec(text) ?? [];
  if (!first) return undefined;
  const dayFirst: Parts = [last, second, first];
  // Nobody who writes dots puts the month first.
  return separator === '.' ? [dayFirst] : [dayFirst, [last, first, second]];
}

function daysOf([year, month, day]: Parts): string[] {
  const years = year.length === 2 ? [`19${year}`, `20${year}`] : [year];
  return years
    .map((full) => `${full}-${String(month).padStart(2, '0')}-${day.padStart(2, '0')}`)
    .filter((iso) => /^\d{4}-\d\d-\d\d$/.test(iso) && new Date(iso).getUTCDate() === Number(day));
}

/** Each date that `text` may mean. A month's name may be in English or in `language`. */
export function readDate(text: string, language: string): DateReading[] {
  if (text.length > LONGEST || !/\d\D.*\d/.test(text)) return [];
  const plain = text.normalize('NFKC').trim().toLowerCase();
  const [written = '', hour, minute, half] = TIME.exec(plain) ?? [];
  const hours = half ? (Number(hour) % 12) + (half === 'pm' ? 12 : 0) : Number(hour);
  const time = hour ? `${String(hours).padStart(2, '0')}:${minute}` : '';
  const date = plain.slice(0, plain.length - written.length);
  const parts = numericParts(date) ?? (/\p{L}/u.test(date) ? namedParts(date, language) : []);
  return Array.from(new Set(parts.flatMap(daysOf)), (day) => ({ day, time }));
}

/** Negative if `a` is the earlier. Times count only if both have one. */
export function compareDates(a: DateReading, b: DateReading): number {
  const [left, right] = a.time && b.time ? [a.day + a.time, b.day + b.time] : [a.day, b.day];
  return Number(left > right) - Number(left < right);
}
