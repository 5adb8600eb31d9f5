import { basename } from 'node:path';
import { findFields } from '../base/fields.js';
import type { Template } from './template.js';

export function filenameTemplate(name: string): Template {
  const template: Template = [];
  let from = 0;
  for (const { index, ...field } of findFields(name)) {
    template.push(name.slice(from, index), { ...field, place: 'filename' });
    from = index + field.typed.length;
  }
  return [...template, name.slice(from)];
}

export function filenameTemplates(attachments: { path?: string; filename?: string }[]): Record<string, Template> {
  const names = attachments.map(({ path = '', filename = basename(path) }) => filename);
  return Object.fromEntries(
    names.filter((name) => findFields(name).length).map((name) => [name, filenameTemplate(name)]),
  );
}
