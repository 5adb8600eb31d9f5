import type * as z from 'zod';
import { PagepostError } from './error.js';
import { currentLanguage, t, translated } from './i18n.js';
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
    // A whole sentence of our own needs no option's name before it. A schema gives it in English.
    if (issue.message.endsWith('.')) return translated(issue.message);
    // The schema's own words are English, and only a form that was tampered with or overfilled leads to them.
    if (code === 'bad-request' && !/^en\b/.test(currentLanguage().tag))
      return path.length
        ? t('The value of "{name}" is not valid.', { name: path.join('.') })
        : t('The request is not valid.');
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
