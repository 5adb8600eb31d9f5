// Each of these takes both what a form posts and what JSON would say.
import { z } from 'zod';

/** Of a repeated field, the last counts. */
export const lastOf = (value: unknown): unknown => (Array.isArray(value) ? value.at(-1) : value);

export const text = z.preprocess((value) => lastOf(value) ?? '', z.string()).default('');

export const list = z
  .preprocess((value) => [value ?? []].flat().filter((item) => item !== ''), z.array(z.string()))
  .default([]);

export const flag = z
  .union([z.boolean(), z.string().transform((value) => !/^(|0|false|off|no)$/.test(value))])
  .default(false);
