// The XML that MediaWiki's preprocessor makes of a page.
import { type AnyNode, type Element, isTag, isText } from 'domhandler';
import { DomUtils, parseDocument } from 'htmlparser2';

export interface PageName {
  title: string;
  /** The number of its namespace. */
  ns: number;
}

function childrenNamed({ children }: Element, name: string): Element[] {
  return children.filter(isTag).filter((child) => child.name === name);
}

/** The wikitext of some nodes, without comments and footnotes. */
function wikitextOf(nodes: AnyNode[], page: PageName): string {
  const inside = ({ children }: Element): string => wikitextOf(children, page);
  const written = nodes.map((node) => {
    if (isText(node)) return node.data;
    if (!isTag(node) || node.name === 'comment' || node.name === 'ignore') return '';
    const parts = node.children.filter(isTag).map(inside);
    if (node.name === 'template') return nameOfPage(parts.join('|').trim(), page) ?? `{{${parts.join('|')}}}`;
    if (node.name === 'tplarg') return `{{{${parts.join('|')}}}}`;
    if (node.name !== 'ext') return inside(node);
    const [name, attributes, content, closing = ''] = parts;
    return name === 'ref' ? '' : `<${name}${attributes}${content === undefined ? '/' : ''}>${content ?? ''}${closing}`;
  });
  return written.join('');
}

/** The commonest words that depend on the page are settled here, which saves a request for each record. */
function nameOfPage(word: string, { title, ns }: PageName): string | undefined {
  if (word === 'FULLPAGENAME') return title;
  if (word === 'PAGENAME') return ns ? title.replace(/^[^:]*:/, '') : title;
  return undefined;
}

/** The parameters, as wikitext, of each call to a template that `isWanted`. */
export function callsIn(
  xml: string,
  page: PageName,
  isWanted: (template: string) => boolean,
): Record<string, string>[] {
  const text = (element: Element, name: string): string => wikitextOf(childrenNamed(element, name), page).trim();
  return DomUtils.getElementsByTagName('template', parseDocument(xml, { xmlMode: true }))
    .filter((call) => isWanted(text(call, 'title')))
    .map((call) =>
      Object.fromEntries(
        childrenNamed(call, 'part').map((part) => [
          childrenNamed(part, 'name')[0]?.attribs.index ?? text(part, 'name'),
          text(part, 'value'),
        ]),
      ),
    );
}
