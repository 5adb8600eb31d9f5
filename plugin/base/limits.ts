import type { Limits } from '../app/options.js';
import { PagepostError } from './error.js';

/** The refusal for something past a limit. It names the option that raises the limit. */
export function overLimit(limits: Limits, name: keyof Limits, what: string): PagepostError {
  const limit = limits[name].toLocaleString('en');
  return new PagepostError('limit', `${what}: the limit is ${limit} (option "limits.${name}").`);
}
