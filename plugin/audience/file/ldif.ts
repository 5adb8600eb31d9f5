import { t } from '../../base/i18n.js';
import { type Contact, type ContactField, type Decode, readContacts } from './contacts.js';
import type { RowReader } from './rows.js';

/** The attributes of RFC 4519 and RFC 2798, and Thunderbird's own. */
const FIELDS = new Map<string, ContactField>([
  ['cn', 'Name'],
  ['displayname', 'Name'],
  ['givenname', 'First name'],
  ['sn', 'Last name'],
  ['mozillanickname', 'Nickname'],
  ['o', 'Organisation'],
  ['company', 'Organisation'],
  ['ou', 'Department'],
  ['department', 'Department'],
  ['title', 'Job title'],
  ['telephonenumber', 'Phone'],
  ['mobile', 'Phone'],
  ['homephone', 'Phone'],
  ['street', 'Street'],
  ['l', 'Town'],
  ['st', 'Region'],
  ['postalcode', 'Postcode'],
  ['c', 'Country'],
  ['description', 'Note'],
]);
const SECOND_ADDRESS = /^(mozillasecondemail|xmozillasecondemail|mailalternateaddress|othermailbox)$/;

function toContact(line: number, attributes: string[], decode: Decode): Contact {
  const fields: Contact['fields'] = {};
  const [first, second]: [string[], string[]] = [[], []];
  for (const attribute of attributes) {
    // A second colon marks base64. A "<" marks a URL, which is never fetched.
    const [, written = '', mark, value = ''] = /^([\w-]+)(?:;[^:]*)?:([:<]?) *(.*)$/s.exec(attribute) ?? [];
    const name = written.toLowerCase();
    const field = FIELDS.get(name);
    const text = (): string => decode(Buffer.from(value, mark ? 'base64' : 'latin1')).trim();
    if (mark === '<' || !value) continue;
    if (name === 'mail') first.push(text());
    else if (SECOND_ADDRESS.test(name)) second.push(text());
    else if (field && (!fields[field] || name === 'displayname')) fields[field] = text();
  }
  return { line, emails: [...first, ...second], fields };
}

/** The entries of an LDIF file (RFC 2849). Each starts with its `dn`. */
async function* entries(lines: AsyncIterable<string>, decode: Decode): AsyncGenerator<Contact> {
  let [attributes, start, number, wanted] = [[] as string[], 0, 0, false];
  for await (const line of lines) {
    number++;
    if (line.startsWith(' ')) {
      if (wanted) attributes[attributes.length - 1] += line.slice(1);
      continue;
    }
    const name = /^[\w-]*/.exec(line)?.[0].toLowerCase() ?? '';
    if (name === 'dn') {
      if (start) yield toContact(start, attributes, decode);
      [attributes, start] = [[], number];
    }
    wanted = name === 'mail' || FIELDS.has(name) || SECOND_ADDRESS.test(name);
    if (wanted) attributes.push(line);
  }
  if (start) yield toContact(start, attributes, decode);
}

export const readLdif: RowReader = (file) => readContacts(file, entries, t('LDIF contacts'));
