import type * as z from 'zod';
import { PagepostError } from './error.js';
import { t } from './i18n.js';
import type { limitOptions } from './limit-options.js';

export type Limits = z.output<typeof limitOptions>;

/** The refusal for something past a limit. It names the option that raises the limit. */
export function overLimit(limits: Limits, name: keyof Limits, what: string): PagepostError {
  const option = `limits.${name}`;
  return new PagepostError(
    'limit',
    t('{what}: the limit is {limit, number} (option "{option}").', { what, limit: limits[name], option }),
  );
}
