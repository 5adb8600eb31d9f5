// A VitePress home page keeps all that it shows in its front matter, where the values may hold HTML.

import { escapeHtml } from '../../base/text/escape.js';
import { oneLine } from '../../base/text/wording.js';
import { asText, isMapping } from './yaml.js';

const textOf = (value: unknown): string => oneLine(asText(value));
const mappingsIn = (list: unknown): Record<string, unknown>[] => (Array.isArray(list) ? list.filter(isMapping) : []);

function element(name: string, html: string): string {
  return html && `<${name}>${html}</${name}>`;
}

function linked(words: unknown, target: unknown): string {
  return textOf(target) ? `<a href="${escapeHtml(textOf(target))}">${textOf(words)}</a>` : textOf(words);
}

function imageOf(image: unknown): string {
  const { src, light, alt } = isMapping(image) ? image : { src: image, light: undefined, alt: '' };
  const address = textOf(src ?? light);
  return address && `<img src="${escapeHtml(address)}" alt="${escapeHtml(textOf(alt))}" width="160">`;
}

/** The HTML for `hero` and `features`, to stand above the page's own text. Any other page gets nothing. */
export function homePage({ layout, hero, features }: Record<string, unknown>): string {
  if (layout !== 'home') return '';
  const { name, text, tagline, image, actions } = isMapping(hero) ? hero : ({} as Record<string, unknown>);
  const links = mappingsIn(actions).map((action) => linked(action.text, action.link));
  return [
    element('h1', textOf(name)),
    element('p', element('b', textOf(text))),
    element('p', textOf(tagline)),
    element('p', imageOf(image)),
    element('p', links.join(' · ')),
    ...mappingsIn(features).flatMap(({ title, details, link }) => [
      element('h2', linked(title, link)),
      element('p', textOf(details)),
    ]),
  ]
    .map((block) => block && `${block}\n\n`)
    .join('');
}
