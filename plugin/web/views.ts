import { readdirSync, readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { currentLanguage, textParts, translated } from '../base/i18n.js';
import { packageFile } from '../base/package-file.js';
import { type Address, formatAddress } from '../base/text/address.js';
import { showBytes } from '../base/text/wording.js';
import { stateLabel } from './labels.js';

const { SafeString, escapeExpression: escaped } = Handlebars;

const element =
  (tag: string) =>
  (text: unknown): Handlebars.SafeString =>
    new SafeString(`<${tag}>${escaped(text as string)}</${tag}>`);

const HELPERS = {
  /** `{{t "Sent by {name}" name=(bold name)}}`. All is escaped but a value that another helper has made into markup. */
  t: (message: string, { hash }: Handlebars.HelperOptions): Handlebars.SafeString =>
    new SafeString(
      textParts(message, hash)
        .map((part) => escaped(part as string))
        .join(''),
    ),
  translated,
  stateLabel,
  bold: element('strong'),
  code: element('code'),
  bdi: element('bdi'),
  link: (href: string, label: string): Handlebars.SafeString =>
    new SafeString(`<a href="${escaped(href)}">${escaped(label)}</a>`),
  concat: (...values: unknown[]): string => values.slice(0, -1).join(''),
  eq: (a: unknown, b: unknown): boolean => a === b,
  has: (list: unknown[], item: unknown): boolean => list.includes(item),
  or: (...values: unknown[]): unknown =>
    values.slice(0, -1).find((value) => (Array.isArray(value) ? value.length : value)),
  number: (value: number): string => value.toLocaleString(currentLanguage().tag),
  bytes: showBytes,
  address: (value: Address | Address[]): string => [value].flat().map(formatAddress).join(', '),
  /** In UTC, until the script puts it into the reader's own zone. */
  time(value: Date | number): Handlebars.SafeString {
    const iso = new Date(value).toISOString();
    return new SafeString(`<time datetime="${iso}">${iso.replace(/T(\d\d:\d\d).*/, ' $1')} UTC</time>`);
  },
};

let engine: typeof Handlebars | undefined;
const compiled = new Map<string, Handlebars.TemplateDelegate>();

function source(name: string): string {
  return readFileSync(packageFile(`templates/screens/${name}`), 'utf8');
}

/** An engine of our own, so that the host's helpers and partials never meet ours. */
function createEngine(): typeof Handlebars {
  const own = Handlebars.create();
  own.registerHelper(HELPERS);
  for (const file of readdirSync(packageFile('templates/screens/parts')))
    own.registerPartial(file.replace('.hbs', ''), source(`parts/${file}`));
  return own;
}

export function renderView(name: string, data: object): string {
  engine ??= createEngine();
  // Indenting a partial would also indent the text in its textareas.
  const template = compiled.get(name) ?? engine.compile(source(`${name}.hbs`), { preventIndent: true });
  compiled.set(name, template);
  return template(data);
}
