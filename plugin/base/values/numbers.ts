// Numbers as people type them: 1234.5, 1,234.50, 1.234,50, 1 234,5, €45, 45,- and (12.00).

export interface NumberReading {
  /** In the plain form `-1234.5`, with no needless zeros, so that equal numbers have equal text. */
  decimal: string;
  /** The currency or `%` that was written with it, if any. */
  unit: string;
}

const UNIT = String.raw`[A-Z]{0,3}\p{Sc}|[A-Z]{3}|[Kk]r\.?|Fr\.|zł|Kč|Ft|lei|руб\.?|円|元|%`;
const NUMBER = new RegExp(String.raw`^([-+]?) ?(${UNIT})? ?([-+]?)([\d.,][\d.,' ]*?)(?:[.,:]--?)? ?(${UNIT})?$`, 'u');
const LONGEST = 60;

let currencies: Set<string> | undefined;

export function isCurrency(code: string): boolean {
  currencies ??= new Set(Intl.supportedValuesOf('currency'));
  return currencies.has(code);
}

/** The digits as a decimal number, if `point` is the decimal sign. Groups have three digits, or two as in India. */
function withPoint(digits: string, point: '.' | ','): string | undefined {
  const [whole = '', fraction, ...rest] = digits.split(point);
  const isGrouped = /^[1-9]\d{0,2}([.,' ])(?:(?:\d{3}\1)*|(?:\d{2},)*)\d{3}$/.test(whole);
  if (rest.length || !/^\d+$/.test(fraction ?? '0') || !(isGrouped || /^\d*$/.test(whole))) return undefined;
  const [integer, decimals] = [whole.replace(/\D/g, '').replace(/^0+/, ''), fraction?.replace(/0+$/, '')];
  return `${integer || '0'}${decimals ? `.${decimals}` : ''}`;
}

/** Each number that `text` may mean: none, one, or two as for `1,200`. */
export function readNumber(text: string): NumberReading[] {
  if (text.length > LONGEST) return [];
  const plain = text.normalize('NFKC').trim().replace(/[−–—]/g, '-').replaceAll('’', "'");
  const [, first = '', before, second = '', digits, after] = NUMBER.exec(plain.replace(/^\((.*)\)$/, '-$1')) ?? [];
  const unit = before ?? after ?? '';
  if (!digits || (first && second) || (before && after) || (/^[A-Z]{3}$/.test(unit) && !isCurrency(unit))) return [];
  const decimals = new Set([withPoint(digits, '.'), withPoint(digits, ',')].filter((found) => found !== undefined));
  return Array.from(decimals, (decimal) => ({
    decimal: first + second === '-' && decimal !== '0' ? `-${decimal}` : decimal,
    unit,
  }));
}

/** A number as text that `readNumber` reads in one way only. */
export function unambiguousNumber(decimal: string): string {
  return decimal.replace(/\.\d{3}$/, '$&0');
}

const symbolsByCode = new Map<string, string[]>();

/** How a currency is written in English, and in its own country. */
function symbolsOf(currency: string): string[] {
  const locales = ['en', 'en-GB', new Intl.Locale(`und-${currency.slice(0, 2)}`).maximize()];
  const formats = locales.flatMap((locale) =>
    (['symbol', 'narrowSymbol'] as const).map(
      (currencyDisplay) => new Intl.NumberFormat(locale, { style: 'currency', currency, currencyDisplay }),
    ),
  );
  return formats.flatMap((format) =>
    format.formatToParts(1).flatMap(({ type, value }) => (type === 'currency' ? bare(value) : [])),
  );
}

const bare = (symbol: string): string => symbol.normalize('NFKC').toLowerCase().replace(/\.$/, '');

/** Whether a unit such as `€` or `kr` can stand for the currency with this code. */
export function meansCurrency(unit: string, code: string): boolean {
  if (!unit || unit === code) return true;
  const symbols = symbolsByCode.get(code) ?? symbolsOf(code);
  symbolsByCode.set(code, symbols);
  return symbols.includes(bare(unit));
}

/** Negative if `a` is the smaller, and `undefined` if they are sums in different currencies. */
export function compareNumbers(a: NumberReading, b: NumberReading): number | undefined {
  if (a.unit && b.unit && a.unit !== b.unit) {
    const [code, other] = isCurrency(a.unit) ? [a.unit, b.unit] : [b.unit, a.unit];
    if (!isCurrency(code) || !meansCurrency(other, code)) return undefined;
  }
  if (a.decimal === b.decimal) return 0;
  // Account numbers have more digits than a double can tell apart.
  return Number(a.decimal) - Number(b.decimal) || (a.decimal < b.decimal === !a.decimal.startsWith('-') ? -1 : 1);
}
