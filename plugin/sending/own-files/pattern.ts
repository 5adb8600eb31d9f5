import { sep } from 'node:path';
import { PagepostError } from '../../base/error.js';
import { findFields } from '../../base/fields.js';
import { t } from '../../base/i18n.js';
import { filenameTemplate } from '../../letter/filenames.js';
import { slotsOf } from '../../letter/fill.js';
import type { Slot, Template } from '../../letter/template.js';

/** `bills/2027/{member no}.pdf`, in its parts. */
export interface FilePattern {
  /** `bills/2027/`, which is the same for everybody. */
  folder: string;
  /** `{member no}.pdf` */
  rest: string;
  template: Template;
  slots: Slot[];
  /** How many folders `rest` goes down. */
  depth: number;
}

export function parseFilePattern(typed: string): FilePattern {
  const pattern = typed.trim().replaceAll(sep, '/');
  const fields = findFields(pattern);
  const [first] = fields;
  if (!first || fields.some(({ format }) => format)) {
    const message = t('The name of the personal files, “{typed}”, needs a field with no format, as in {example}.', {
      typed,
      example: '{member no}.pdf',
    });
    throw new PagepostError('bad-request', message);
  }
  const start = pattern.lastIndexOf('/', first.index) + 1;
  const template = filenameTemplate(pattern.slice(start));
  const depth =
    template
      .filter((part) => typeof part === 'string')
      .join('')
      .split('/').length - 1;
  return { folder: pattern.slice(0, start), rest: pattern.slice(start), template, slots: slotsOf(template), depth };
}
