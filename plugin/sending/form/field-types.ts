// Each of these takes both what a form posts and what JSON would say.
import * as z from 'zod';

/** Of a repeated field, the last counts. */
export const lastOf = (value: unknown): unknown => (Array.isArray(value) ? value.at(-1) : value);

export const text = z.preprocess((value) => lastOf(value) ?? '', z.string()).default('');

export const list = z
  .preprocess((value) => [value ?? []].flat().filter((item) => item !== ''), z.array(z.string()))
  .default([]);

export const flag = z
  .union([z.boolean(), z.string().transform((value) => !/^(|0|false|off|no)$/.test(value))])
  .default(false);

/** One item for each row of controls, so an empty one keeps its place. */
export function column<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.preprocess((value) => [value ?? []].flat(), z.array(item).max(50)).default([]);
}

/** A typed list, which JSON may give as a list of lines. */
export const lines = z.preprocess((value) => (Array.isArray(value) ? value.join('\n') : value), text);
