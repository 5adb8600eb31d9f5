import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { shorten } from '../base/text/wording.js';
import type { Fields } from './route.js';

export const MOST_VALUES = 10_000;

export function tooManyValues(): PagepostError {
  return new PagepostError(
    'bad-request',
    t('A request can have at most {most, number} values. Upload a long list as a file.', { most: MOST_VALUES }),
  );
}

/** JSON may write `except` as a request does. A form has `exceptGroups`, `exceptTo` and `exceptMailings`. */
export function withFlatExcept(fields: Fields): Fields {
  const { except } = fields;
  if (typeof except !== 'object' || except === null || Array.isArray(except)) return fields;
  const { except: _nested, ...flat } = fields;
  for (const [name, value] of Object.entries(except).slice(0, 10)) {
    const own = `except${name.charAt(0).toUpperCase()}${name.slice(1)}`;
    if (!/^(groups|to|mailings)$/.test(name))
      throw new PagepostError(
        'bad-request',
        t('"except" can have "groups", "to" and "mailings", but not "{name}".', { name: shorten(name, 60) }),
      );
    flat[own] = [flat[own] ?? [], value ?? []].flat();
  }
  return flat;
}

/** Every field is a plain value or a list of them, so no route meets anything else. */
export function checkShape(fields: Fields): Fields {
  let count = 0;
  for (const name in fields) {
    const value: unknown = fields[name];
    const values = Array.isArray(value) ? value : [value];
    // The one list that may be long is that of the recipients.
    count += name === 'to' ? 1 : values.length;
    if (count > MOST_VALUES) throw tooManyValues();
    if (values.some((item) => typeof item === 'object' && item !== null))
      throw new PagepostError(
        'bad-request',
        t('"{name}" must be a plain value, or a list of them.', { name: shorten(name, 60) }),
      );
  }
  return fields;
}
