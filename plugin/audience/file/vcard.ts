import { t } from '../../base/i18n.js';
import { type Contact, type ContactField, type Decode, readContacts } from './contacts.js';
import type { RowReader } from './rows.js';

/** The fields that each property's parts give (RFC 6350, section 6). */
const FIELDS = new Map<string, (ContactField | undefined)[]>([
  ['FN', ['Name']],
  ['N', ['Last name', 'First name', 'Middle name', 'Prefix', 'Suffix']],
  ['NICKNAME', ['Nickname']],
  ['ORG', ['Organisation', 'Department']],
  ['TITLE', ['Job title']],
  ['ROLE', ['Role']],
  ['TEL', ['Phone']],
  ['ADR', [undefined, undefined, 'Street', 'Town', 'Region', 'Postcode', 'Country']],
  ['BDAY', ['Birthday']],
  ['URL', ['Website']],
  ['CATEGORIES', ['Categories']],
  ['NOTE', ['Note']],
]);
/** An optional group such as "item1.", the name, and the parameters, which may hold a colon inside quotes. */
const PROPERTY = /^\s*(?:[\w-]+\.)*([\w-]+)((?:;(?:"[^"]*"|[^":])*)?):/;
const NOT_PREFERRED = 101;

interface Property {
  line: number;
  name: string;
  parameters: string;
  value: string;
}

const isQuotedPrintable = (parameters: string): boolean => /quoted-printable/i.test(parameters);
const isWanted = (name: string): boolean => FIELDS.has(name) || /^(BEGIN|END|EMAIL|AGENT)$/.test(name);

/** Unfolds the lines. Photos and other unwanted values are dropped as they go by. */
async function* properties(lines: AsyncIterable<string>): AsyncGenerator<Property> {
  let [pieces, start, number, version] = [[] as string[], 0, 0, ''];
  let head: RegExpExecArray | null = null;
  const finish = (): Property[] => {
    const [matched = '', name = '', parameters = ''] = head ?? [];
    const value = pieces.join('').slice(matched.length);
    if (/^version$/i.test(name)) version = value.trim();
    return isWanted(name.toUpperCase()) ? [{ line: start, name: name.toUpperCase(), parameters, value }] : [];
  };
  for await (const line of lines) {
    number++;
    const last = pieces.at(-1) ?? '';
    // Android ends some values with a soft line break that nothing follows.
    if (head && isQuotedPrintable(head[2] ?? '') && last.endsWith('=') && !/^END:VCARD/i.test(line)) {
      pieces.splice(-1, 1, last.slice(0, -1), line);
    } else if (/^[ \t]/.test(line) && pieces.length && !/^\s+(BEGIN|END):VCARD\s*$/i.test(line)) {
      // Version 2.1 folds at a space and keeps it. Later ones add a space, anywhere.
      const keepsSpace =
        version === '2.1' && head && !/^email$/i.test(head[1] ?? '') && !isQuotedPrintable(head[2] ?? '');
      if (!head || isWanted(head[1]?.toUpperCase() ?? '')) pieces.push(keepsSpace ? line : line.slice(1));
      if (!head && pieces.length < 20) head = PROPERTY.exec(pieces.join('').slice(0, 2000));
    } else if (line) {
      yield* finish();
      [pieces, start, head] = [[line], number, PROPERTY.exec(line.slice(0, 2000))];
    }
  }
  yield* finish();
}

function textOf({ parameters, value }: Property, decode: Decode): string {
  const bytes = isQuotedPrintable(parameters)
    ? value.replace(/=([\da-f]{2})|=$/gi, (_all, hex) => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : ''))
    : value;
  const transfer = /[;=](base64|b)(;|$)/i.test(parameters) ? 'base64' : 'latin1';
  return decode(Buffer.from(bytes, transfer), /charset="?([\w-]+)/i.exec(parameters)?.[1]).replace(/\r\n?/g, '\n');
}

function unescaped(text: string): string {
  return text.replace(/\\([n\\,;:"])/gi, (_all, sign: string) => (/n/i.test(sign) ? '\n' : sign)).trim();
}

/** Version 4 ranks values from 1 to 100. Earlier ones mark the preferred value. */
function rankOf({ parameters }: Property): number {
  const [marked, rank = 1] = /[;=,"]pref(?:="?(\d+)|(?=[;,"]|$))/i.exec(parameters) ?? [];
  return marked ? Number(rank) : NOT_PREFERRED;
}

function splitAt(text: string, separator: string): string[] {
  const parts = [''];
  for (const [piece] of text.matchAll(/\\.?|[;,]|[^\\;,]+/gs)) {
    if (piece === separator) parts.push('');
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

function toContact(line: number, card: Property[], decode: Decode): Contact {
  const contact: Contact = { line, emails: [], fields: {} };
  const seen = new Set<string>();
  for (const property of card.sort((a, b) => rankOf(a) - rankOf(b))) {
    const { name } = property;
    const text = seen.has(name) ? '' : textOf(property, decode);
    if (!/[^\s;]/.test(text)) continue;
    if (name === 'EMAIL') {
      contact.emails.push(unescaped(text).replace(/^mailto:/i, ''));
      continue;
    }
    seen.add(name);
    const fields = FIELDS.get(name) ?? [];
    const parts = fields.length > 1 ? splitAt(text, ';') : [text];
    for (const [index, field] of fields.entries()) {
      const part = parts[index] ?? '';
      if (field) contact.fields[field] = unescaped(name === 'N' ? splitAt(part, ',').join(' ') : part);
    }
  }
  const { fields } = contact;
  fields.Phone &&= fields.Phone.replace(/^tel:/i, '');
  fields.Birthday &&= fields.Birthday.replace(/^(\d{4})-?(\d\d)-?(\d\d)(T.*)?$/, '$1-$2-$3');
  return contact;
}

async function* cards(lines: AsyncIterable<string>, decode: Decode): AsyncGenerator<Contact> {
  // In version 2.1, the card of a person's agent stands inside theirs.
  let card: { line: number; properties: Property[] } | undefined;
  let [agentFollows, agents] = [false, 0];
  for await (const property of properties(lines)) {
    const edge = /^\s*vcard/i.test(property.value) ? property.name : '';
    if (edge === 'BEGIN' && agentFollows) agents++;
    else if (agents) agents -= Number(edge === 'END');
    else if (edge === 'BEGIN' || edge === 'END') {
      if (card) yield toContact(card.line, card.properties, decode);
      // Files that were joined with no line end between them have "END:VCARDBEGIN:VCARD".
      const starts = edge === 'BEGIN' || /BEGIN:VCARD/i.test(property.value);
      card = starts ? { line: property.line, properties: [] } : undefined;
    } else card?.properties.push(property);
    agentFollows = property.name === 'AGENT' && !property.value.trim();
  }
  if (card) yield toContact(card.line, card.properties, decode);
}

export const readVcard: RowReader = (file) => readContacts(file, cards, t('vCard contacts'));
