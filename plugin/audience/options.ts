import * as z from 'zod';
import type { Limits } from '../base/limits.js';
import type { SettingsOf } from '../base/option-types.js';
import type { Host } from '../host/host.js';

const pattern = z.union([z.string().min(1), z.instanceof(RegExp)]).transform((value, context) => {
  try {
    const compiled = new RegExp(value);
    if (!compiled.test('')) return compiled;
    context.addIssue('the pattern must not match empty text');
  } catch {
    context.addIssue('expected a regular expression');
  }
  return z.NEVER;
});

export const audienceOptions = {
  /** Offer "All users" as a group. */
  allowAllUsers: z.boolean().default(false),
  /** What splits a typed list. Default: line ends, commas, semicolons and `*` bullets. */
  separators: pattern.prefault(/[\r\n,;]|(?<!\S)\*+/),
};

export interface AudienceSettings extends SettingsOf<typeof audienceOptions> {
  host: Host;
  limits: Limits;
  language: string;
  /** The data folder, where a long list goes if the system's temporary folders are read-only. */
  data: string;
}
