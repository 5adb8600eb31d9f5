import type { z } from 'zod';
import { PagepostError } from './error.js';
import type { limitOptions } from './limit-options.js';

export type Limits = z.output<typeof limitOptions>;

/** The refusal for something past a limit. It names the option that raises the limit. */
export function overLimit(limits: Limits, name: keyof Limits, what: string): PagepostError {
  const limit = limits[name].toLocaleString('en');
  return new PagepostError('limit', `${what}: the limit is ${limit} (option "limits.${name}").`);
}
