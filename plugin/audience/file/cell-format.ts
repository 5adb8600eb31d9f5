import { format, isDateFormat } from 'numfmt';
import { unambiguousNumber } from '../../base/values/numbers.js';

/** The formats that a workbook names by number alone (ECMA-376 part 1, 18.8.30). */
const BUILT_IN: Record<string, string> = {
  1: '0',
  2: '0.00',
  3: '#,##0',
  4: '#,##0.00',
  // The currency of 5 to 8, 42 and 44 is that of whoever opens the workbook, so no sign is shown.
  5: '#,##0',
  6: '#,##0',
  7: '#,##0.00',
  8: '#,##0.00',
  9: '0%',
  10: '0.00%',
  11: '0.00E+00',
  12: '# ?/?',
  13: '# ??/??',
  15: 'd-mmm-yy',
  16: 'd-mmm',
  17: 'mmm-yy',
  18: 'h:mm AM/PM',
  19: 'h:mm:ss AM/PM',
  20: 'h:mm',
  21: 'h:mm:ss',
  37: '#,##0 ;(#,##0)',
  38: '#,##0 ;(#,##0)',
  39: '#,##0.00;(#,##0.00)',
  40: '#,##0.00;(#,##0.00)',
  41: '#,##0',
  42: '#,##0',
  43: '#,##0.00',
  44: '#,##0.00',
  45: 'mm:ss',
  46: '[h]:mm:ss',
  47: 'mm:ss.0',
  48: '##0.0E+0',
};
const DAYS_FROM_1900_TO_1904 = 1462;
const DAYS_FROM_1900_TO_1970 = 25_569;

/** A workbook does not store how its "short date" looks. As in Excel, the machine's locale decides. */
function shortDate(): string {
  const letters: Record<string, string> = { year: 'y', month: 'm', day: 'd' };
  const parts = new Intl.DateTimeFormat(undefined, { calendar: 'gregory' }).formatToParts(new Date(2001, 1, 3));
  return parts.map(({ type, value }) => letters[type]?.repeat(value.length) ?? `"${value}"`).join('');
}

export function builtInFormat(id: string): string | undefined {
  if (id === '22') return `${shortDate()} h:mm`;
  // 27 to 36 and 50 to 58 are the dates of East Asian locales.
  return /^(14|2[7-9]|3[0-6]|5[0-8])$/.test(id) ? shortDate() : BUILT_IN[id];
}

/** A cell's text, and for formats and conditions what it stands for, if the text alone might be misread. */
export interface ShownCell {
  text: string;
  exact?: string;
}

/** `1,200` and `1.200` mean different numbers in different countries, and accountants write nothing as a dash. */
export function shownNumber(text: string, value: number): ShownCell {
  const isAmbiguous = /^\D*(\d{1,3}[.,]\d{3}[^\d%]*)?$/.test(text);
  return { text, exact: isAmbiguous ? unambiguousNumber(String(Number(value.toPrecision(15)))) : undefined };
}

/** A number as its cell shows it. */
export function showNumber(value: number, pattern: string | undefined, from1904: boolean): ShownCell {
  // A narrow cell shortens a long number to 4.48E+11, which is nobody's phone number.
  if (!pattern || /^(general|@)$/i.test(pattern)) return shownNumber(String(Number(value.toPrecision(15))), value);
  if (!isDateFormat(pattern)) return shownNumber(format(pattern, value, { throws: false }), value);
  const days = from1904 ? value + DAYS_FROM_1900_TO_1904 : value;
  const show = (form: string): string => format(form, days, { throws: false });
  const hasDay = /[dy]/i.test(pattern.replace(/"[^"]*"|\[[^\]]*\]/g, ''));
  return { text: show(pattern), exact: hasDay ? show(days % 1 ? 'yyyy-mm-dd hh:mm' : 'yyyy-mm-dd') : undefined };
}

/** A date that is stored as "2027-03-01T00:00:00", as its cell shows it. */
export function showIsoDate(text: string, pattern: string | undefined): ShownCell {
  const time = Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
  return Number.isNaN(time) ? { text } : showNumber(time / 86_400_000 + DAYS_FROM_1900_TO_1970, pattern, false);
}
