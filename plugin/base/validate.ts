import type { z } from 'zod';
import { PagepostError } from './error.js';
import { closest } from './text/spelling.js';

const MOST_MISTAKES = 10;

/** Checks `input` against `schema`. Each mistake is reported by the name of its option, which may be `within` another. */
export function validate<Schema extends z.ZodObject>(
  schema: Schema,
  input: unknown,
  code: 'bad-option' | 'bad-request',
  within?: string,
): z.output<Schema> {
  const result = schema.safeParse(input, {
    error: (issue) => (issue.input === undefined ? 'it is required' : undefined),
  });
  if (result.success) return result.data;

  const mistakes = result.error.issues.slice(0, MOST_MISTAKES).flatMap((issue) => {
    const path = within ? [within, ...issue.path] : issue.path;
    // A whole sentence of our own needs no option's name before it.
    if (issue.message.endsWith('.')) return issue.message;
    if (issue.code !== 'unrecognized_keys') {
      const name = path.length ? `Option "${path.join('.')}"` : 'Options';
      return `${name}: ${issue.message.replace(/^Invalid \w+: /, '').replace(/^\w/, (c) => c.toLowerCase())}.`;
    }
    return issue.keys.slice(0, MOST_MISTAKES).map((key) => {
      const meant = issue.path.length ? undefined : closest(key, Object.keys(schema.shape));
      return `There is no option "${[...path, key].join('.')}".${meant ? ` Did you mean "${meant}"?` : ''}`;
    });
  });
  throw new PagepostError(code, mistakes.join(' '), { cause: result.error });
}
