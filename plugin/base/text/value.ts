const twoDigits = (number: number): string => String(number).padStart(2, '0');

/** As a database writes it. A date with no time is at midnight, either in UTC or on this machine. */
function textOfDate(date: Date): string {
  if (Number.isNaN(date.getTime())) return '';
  if (date.getTime() % 86_400_000 === 0) return date.toISOString().slice(0, 10);
  const day = `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
  const time = `${twoDigits(date.getHours())}:${twoDigits(date.getMinutes())}`;
  return time === '00:00' ? day : `${day} ${time}`;
}

/** What a person would want to read for a value from a file, a function or a query. */
export function textOfValue(value: unknown, depth = 0): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined || typeof value === 'function' || Number.isNaN(value)) return '';
  if (value instanceof Date) return textOfDate(value);
  if (typeof value !== 'object') return String(value);
  // A Buffer, a URL or a decimal number knows how it is written.
  const hasOwnText =
    !Array.isArray(value) && typeof value.toString === 'function' && value.toString !== Object.prototype.toString;
  if (hasOwnText) return String(value);
  // An object may refer to itself.
  const parts =
    depth > 3 ? [] : value instanceof Set || value instanceof Map ? [...value.values()] : Object.values(value);
  return parts
    .map((part) => textOfValue(part, depth + 1).trim())
    .filter(Boolean)
    .join(', ');
}
