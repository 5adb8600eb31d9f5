// Finds what a mail uses that a client lacks, by the data of caniemail.com.
import { createRequire } from 'node:module';
import { load } from 'cheerio';
import postcss from 'postcss';

const { data: FEATURES } = createRequire(import.meta.url)('caniemail/caniemail.json');

const CLIENTS = {
  Gmail: ['gmail', 'desktop-webmail'],
  'Outlook for Windows': ['outlook', 'windows'],
  'Outlook.com': ['outlook', 'outlook-com'],
  Yahoo: ['yahoo', 'desktop-webmail'],
};

/** The features that are not named after one property, by the declarations that use them. */
const DECLARATIONS = {
  'css-display-flex': /^(display:.*flex|flex(-grow|-shrink|-basis|-flow)?:|order:)/,
  'css-display-grid': /^(display:.*grid|grid)/,
  'css-display-none': /^display:none/,
  'css-gap': /^(row|column)-gap:/,
  'css-left-right-top-bottom': /^(left|right|top|bottom):/,
  'css-margin': /^margin-(left|right|top|bottom):/,
  'css-padding': /^padding-(left|right|top|bottom):/,
  'css-overflow': /^overflow-[xy]:/,
  'css-inset': /^inset-/,
  'css-margin-inline-block': /^margin-(inline|block)/,
  'css-padding-inline-block': /^padding-(inline|block)/,
  'css-border-inline-block': /^border-(inline|block)/,
  'css-border-radius': /^border-.*-radius:/,
  'css-intrinsic-size': /:.*(fit|min|max)-content/,
  'css-variables': /^--|var\(/,
  'css-modern-color': /\b(ok)?(lch|lab)\(/,
  'css-rgba': /rgba\(/,
  'css-linear-gradient': /linear-gradient\(/,
  'css-radial-gradient': /radial-gradient\(/,
  'css-unit-calc': /calc\(/,
  'css-unit-initial': /:initial/,
  ...Object.fromEntries(
    ['clamp', 'min', 'max', 'light-dark'].map((name) => [`css-function-${name}`, RegExp(`\\b${name}\\(`)]),
  ),
  ...Object.fromEntries(
    ['rem', 'ch', 'vh', 'vw', 'vmin', 'vmax'].map((unit) => [`css-unit-${unit}`, RegExp(`\\d${unit}\\b`)]),
  ),
};

/** When the data's note on partial support applies. Any other partial support counts as none. */
const PARTIAL = {
  'css-background': ({ value }) => /url\(|gradient\(/.test(value),
  'css-display': ({ value }) => value !== 'none',
  'css-float': ({ value }) => value.startsWith('inline-'),
  'css-font-size': ({ value }) => /\drem/.test(value),
  'css-font-weight': ({ value }) => /^\d+$/.test(value) && value % 100 !== 0,
  'css-line-height': ({ value }) => /(em|px)$/.test(value),
  'css-margin': ({ value, element }) => /-[\d.]|auto/.test(value) || (element.is('span, body') && value !== '0'),
  'css-max-width': ({ element }) => !element.is('table'),
  'css-overflow': ({ name }) => /-(block|inline)/.test(name),
  'css-padding': ({ element }) => !element.is('td, th'),
  'css-text-align': ({ value }) => /start|end|match-parent/.test(value),
  'css-text-decoration': ({ value }) => / |overline/.test(value),
  'css-width': ({ element }) => element.is('body, span, div, p, img'),
  'html-body': () => false,
  'html-dir': ({ element }) => element.is('a'),
  'html-height': ({ value }) => value.endsWith('%'),
  'html-lang': ({ element }) => element.is('td'),
  'html-lists': ({ element }) => element.is('[reversed], [value]'),
  'html-style': ({ element }) => !element.parent().is('head'),
  'html-width': ({ value, element }) => element.is('img') && value.endsWith('%'),
};

const isAttribute = ({ title }) => /attribute/.test(title);
const namesTag = ({ slug, title, keywords }, tag) =>
  slug === `html-${tag}` ||
  (['html-semantics', 'html-lists'].includes(slug) ? keywords.split(', ').includes(tag) : title === `<${tag}> element`);

const IS_USE_OF = {
  element: (feature, { name }) => !isAttribute(feature) && namesTag(feature, name.slice(1, -1)),
  attribute: (feature, { name }) => isAttribute(feature) && feature.slug === `html-${name.slice(1, -1)}`,
  rule: ({ slug }, { name }) => slug === `css-at-${name.slice(1)}`,
  declaration: ({ slug }, { name, value }) => slug === `css-${name}` || DECLARATIONS[slug]?.test(`${name}:${value}`),
};

function lacks([family, platform], { slug, stats }, use) {
  const versions = stats[family]?.[platform] ?? {};
  const support = versions[Object.keys(versions).sort().at(-1)]?.[0];
  return support === 'n' || (support === 'a' && (PARTIAL[slug]?.(use) ?? true));
}

/** The declarations in an element's `style` attribute. */
export const styleOf = (element) =>
  Object.fromEntries(postcss.parse(element.attr('style') ?? '').nodes.map(({ prop, value }) => [prop, value]));

function usesIn($) {
  const uses = [];
  for (const node of $('*')) {
    const element = $(node);
    uses.push({ kind: 'element', name: `<${node.name}>`, value: '', element });
    for (const [name, value] of Object.entries(node.attribs))
      uses.push({ kind: 'attribute', name: `[${name}]`, value, element });
    for (const { prop, value } of postcss.parse(node.attribs.style ?? '').nodes)
      uses.push({ kind: 'declaration', name: prop, value, element });
  }
  const element = $('style');
  postcss.parse(element.text()).walk((node) => {
    if (node.type === 'atrule') uses.push({ kind: 'rule', name: `@${node.name}`, value: node.params, element });
    if (node.type === 'decl') uses.push({ kind: 'declaration', name: node.prop, value: node.value, element });
  });
  return uses;
}

/** Each use that some client lacks. Its `name` is a property, an `@rule`, an `<element>` or an `[attribute]`. */
export function unsupportedIn(html) {
  return usesIn(load(html)).flatMap((use) => {
    const features = FEATURES.filter((feature) => IS_USE_OF[use.kind](feature, use));
    const clients = Object.keys(CLIENTS).filter((name) =>
      features.some((feature) => lacks(CLIENTS[name], feature, use)),
    );
    return clients.length ? [{ ...use, clients }] : [];
  });
}
