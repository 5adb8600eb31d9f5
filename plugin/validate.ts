import type { z } from 'zod';
import { PagepostError } from './error.js';
import { closest } from './text/spelling.js';

/** Checks `input` against `schema`. Each mistake is reported by the name of its option. */
export function validate<Schema extends z.ZodObject>(
  schema: Schema,
  input: unknown,
  code: 'bad-option' | 'bad-request',
): z.output<Schema> {
  const result = schema.safeParse(input, {
    error: (issue) => (issue.input === undefined ? 'it is required' : undefined),
  });
  if (result.success) return result.data;

  const mistakes = result.error.issues.flatMap((issue) => {
    if (issue.code !== 'unrecognized_keys') {
      const name = issue.path.length ? `Option "${issue.path.join('.')}"` : 'Options';
      return `${name}: ${issue.message.replace(/^Invalid \w+: /, '').replace(/^\w/, (c) => c.toLowerCase())}.`;
    }
    return issue.keys.map((key) => {
      const meant = issue.path.length ? undefined : closest(key, Object.keys(schema.shape));
      return `There is no option "${[...issue.path, key].join('.')}".${meant ? ` Did you mean "${meant}"?` : ''}`;
    });
  });
  throw new PagepostError(code, mistakes.join(' '), { cause: result.error });
}
