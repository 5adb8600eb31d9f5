import { isCurrency, meansCurrency } from './numbers.js';
import type { Readings } from './reader.js';

/** How a field's value is shown: `date`, `number`, or `money` and a currency's code. */
export type Format = 'date' | 'number' | `money ${string}`;

/** Gives nothing for a value that cannot be read, or that can be read in two ways. */
export type Formatter = (readings: Readings) => string | undefined;

export function parseFormat(typed: string): Format | undefined {
  const [, name, code] = /^(date|number)$|^money\s+([a-z]{3})$/.exec(typed.trim().toLowerCase()) ?? [];
  if (code) return isCurrency(code.toUpperCase()) ? `money ${code.toUpperCase()}` : undefined;
  return name as Format | undefined;
}

/** A language tag as `Intl` takes it, if it knows that language. Wikis also write `en_GB` and `de-formal`. */
export function knownLanguage(tag: string): string | undefined {
  // The first use of `Intl` takes about 20 ms.
  if (tag === 'en') return tag;
  const hyphenated = tag.trim().replaceAll('_', '-');
  for (const candidate of [hyphenated, hyphenated.replace(/-.*/, '')]) {
    try {
      const [known] = Intl.DateTimeFormat.supportedLocalesOf(candidate);
      if (known) return known;
    } catch {
      // It is no well-formed tag.
    }
  }
  return undefined;
}

function dateFormatter(language: string): Formatter {
  // Plain English has the day first, as most of its readers do. `en-US` has the month first.
  const format = new Intl.DateTimeFormat(language === 'en' ? 'en-GB' : language, {
    dateStyle: 'long',
    timeZone: 'UTC',
  });
  return ({ dates: [date, other] }) => (date && !other ? format.format(new Date(date.day)) : undefined);
}

function numberFormatter(language: string, currency: string | undefined): Formatter {
  const options: Intl.NumberFormatOptions = currency
    ? { style: 'currency', currency, signDisplay: 'negative' }
    : { maximumFractionDigits: 20 };
  const format = new Intl.NumberFormat(language, options);
  return ({ numbers: [number, other] }) => {
    const fits = number && !other && (currency ? meansCurrency(number.unit, currency) : !number.unit);
    return fits ? format.format(number.decimal as `${number}`) : undefined;
  };
}

export function formatterFor(format: Format, language: string): Formatter {
  return format === 'date' ? dateFormatter(language) : numberFormatter(language, format.split(' ')[1]);
}
