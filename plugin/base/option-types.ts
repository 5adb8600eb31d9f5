// The building blocks that the schemas for options and requests share.
import * as z from 'zod';
import { parseAddress } from './text/address.js';

/** The settings that some options come to, once they are checked and have their defaults. */
export type SettingsOf<Options extends z.ZodRawShape> = z.output<z.ZodObject<Options>>;

export const count = z.number().int().positive();
export const seconds = z.number().nonnegative().max(1_000_000);

export function hasMethods(value: unknown, ...names: string[]): boolean {
  return names.every((name) => typeof Object(value)[name] === 'function');
}

export function isUrl(value: unknown, form: RegExp): boolean {
  return typeof value === 'string' && URL.canParse(value) && form.test(value);
}

export const webAddress = z
  .string()
  .refine((value) => isUrl(value, /^https?:\/\/[^?#]+$/i), 'expected an address such as https://wiki.example.org')
  .transform((value) => new URL(value).href.replace(/\/+$/, ''));

export const address = z.string().transform((value, context) => {
  const parsed = parseAddress(value, { localDomain: true });
  if (!parsed) context.addIssue('expected one address, such as "Wiki <wiki@example.org>"');
  return parsed ?? z.NEVER;
});

/** Takes one or a list, and gives a list. */
export const oneOrMore = z.union([z.string(), z.array(z.string())]).transform((value) => [value].flat());

export const charset = z.enum(['utf-8', 'iso-8859-1', 'us-ascii', 'iso-2022-jp']);

/** The name of a transport or an account. */
export const entryName = z.string().regex(/^[a-z][\w-]{0,63}$/i, 'expected a name of letters, digits and hyphens');

export const path = z.string().min(1);

export function callback<Callback>(): z.ZodCustom<Callback, Callback> {
  return z.custom<Callback>((value) => typeof value === 'function', 'expected a function');
}
