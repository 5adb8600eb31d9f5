import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { User } from '../host.js';
import { asList, asText, entryOf, isMapping, lineOfItem, readYaml } from './yaml.js';

export const USERS_FILE = 'users.yaml';

export function parseUsers(text: string): User[] {
  const value = readYaml(text, USERS_FILE);
  if (!value) return [];
  const refuse = (line: number): PagepostError =>
    new PagepostError(
      'bad-file',
      t('{path}, line {line}: expected a list item with name, email and groups.', { path: USERS_FILE, line }),
    );
  if (!Array.isArray(value)) throw refuse(1);

  return value.map((item: unknown, index) => {
    const entry = (key: string): unknown => (isMapping(item) ? entryOf(item, key) : undefined);
    const name = asText(entry('name'));
    const email = asText(entry('email'));
    if (!name && !email) throw refuse(lineOfItem(text, index));
    return {
      id: `${name}/${email.toLowerCase()}`,
      name,
      email: email || undefined,
      groups: asList(entry('groups')),
      rights: asList(entry('rights')),
      ...(asText(entry('language')) && { language: asText(entry('language')) }),
    };
  });
}
