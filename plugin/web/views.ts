import { createRequire } from 'node:module';
import Handlebars from 'handlebars';
import { currentLanguage, textParts, translated } from '../base/i18n.js';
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

type Views = Map<string, Handlebars.TemplateDelegate>;
let views: Views | undefined;

/** The build compiles templates/screens. An engine of our own runs them, so the host's helpers and partials never meet ours. */
function loadViews(): Views {
  const compiled: Record<'views' | 'parts', Record<string, TemplateSpecification>> = createRequire(import.meta.url)(
    './templates.cjs',
  );
  const engine = Handlebars.create();
  engine.registerHelper(HELPERS);
  for (const [name, part] of Object.entries(compiled.parts)) engine.registerPartial(name, engine.template(part));
  return new Map(Object.entries(compiled.views).map(([name, view]) => [name, engine.template(view)]));
}

export function renderView(name: string, data: object): string {
  views ??= loadViews();
  const view = views.get(name);
  if (!view) throw new Error(`There is no view called "${name}".`);
  return view(data);
}
