import markdownIt, { type MarkdownIt, type Token } from 'markdown-it';
import abbreviations from 'markdown-it-abbr';
import definitionLists from 'markdown-it-deflist';
import footnote from 'markdown-it-footnote';
import highlights from 'markdown-it-mark';
import { yieldToEventLoop } from '../../../base/event-loop.js';
import { Problems } from '../problems.js';
import type { Source } from '../source.js';
import { attributes } from './attributes.js';
import { boxes } from './boxes.js';
import { removeComments } from './comments.js';
import { containers } from './containers.js';
import { elements } from './elements.js';
import { emphasisWithoutSpaces } from './emphasis.js';
import { renderFences } from './fences.js';
import { headings, sectionOf } from './headings.js';
import { inlineMarks } from './inline.js';
import { markdownInsideHtml } from './inside-html.js';
import { leftovers } from './leftovers.js';
import { blockMarkers } from './markers.js';
import { math } from './math.js';
import type { Layout } from './prose.js';
import { shortcodes } from './shortcodes.js';
import type { PageEnv } from './state.js';
import { strayTags } from './stray-tags.js';
import { headlessTables } from './tables.js';
import { resolveTemplates, unescapeCode } from './templates.js';
import { linksAndImages } from './wiki-links.js';

interface Rendering extends PageEnv {
  /** What `{{ page.title }}` gives. */
  title: string;
  /** The heading or `^block` to show alone, or nothing for the whole page. */
  section: string;
  /** Keeps an embedded page's footnotes apart from the others. */
  docId?: string;
  /** Whether each line end is shown as one. */
  breaks: boolean;
}

const MOST_PASSES = 4;

function createParser(
  options: { html: boolean; breaks: boolean },
  dialects: ((parser: MarkdownIt) => void)[],
): MarkdownIt {
  const parser = markdownIt({ linkify: true, ...options });
  // The plugin's types are written against an older markdown-it.
  parser.use(footnote as unknown as (parser: MarkdownIt) => void);
  // The letter unlinks such a link, and warns of it. As text it would show the path.
  const { validateLink } = parser;
  parser.validateLink = (url) => /^file:/i.test(url) || validateLink(url);
  for (const plugin of [linksAndImages, blockMarkers, ...dialects, headings]) parser.use(plugin);
  return parser;
}

let forPages: MarkdownIt | undefined;
let forMessages: MarkdownIt | undefined;

function pageParser(): MarkdownIt {
  const dialects = [
    abbreviations,
    definitionLists,
    highlights,
    boxes,
    containers,
    shortcodes,
    headlessTables,
    elements,
    markdownInsideHtml,
    emphasisWithoutSpaces,
    leftovers,
    strayTags,
    attributes,
    math,
    inlineMarks,
  ];
  forPages ??= createParser({ html: true, breaks: false }, dialects);
  return forPages;
}

function layoutOf(text: string, { format, isMdx }: Source): Layout {
  if (format !== 'md') return { text };
  const blocks: Token[] = [];
  pageParser().block.parse(text, pageParser(), { top: '', problems: new Problems(), isMdx }, blocks);
  return { text, blocks };
}

function visibleLayout(source: Source, problems: Problems): Layout {
  let layout = layoutOf(source.body.replace(/\r\n?/g, '\n').replaceAll('\0', '\ufffd'), source);
  // A fence inside a comment makes the prose after it look like code, until that comment is gone.
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const text = removeComments(layout, problems);
    if (text === layout.text) return layout;
    layout = layoutOf(text, source);
  }
  problems.add('hidden', '```');
  return layoutOf(removeComments({ text: layout.text, blocks: [] }, problems), source);
}

export function withoutComments(source: Source, problems: Problems): string {
  return visibleLayout(source, problems).text;
}

/** A Markdown or HTML page as HTML, with its links still as typed; `undefined` if it has no such section. */
export async function pageToHtml(source: Source, rendering: Rendering): Promise<string | undefined> {
  const { problems, title, section } = rendering;
  let layout = visibleLayout(source, problems);
  if (section) {
    const part = sectionOf(layout.text, layout.blocks ?? [], section);
    if (part === undefined) return undefined;
    layout = layoutOf(part, source);
  }
  const text = resolveTemplates(layout, title, problems);
  if (source.format !== 'md') return text;

  await yieldToEventLoop();
  const parser = pageParser();
  const env = { ...rendering, isMdx: source.isMdx };
  const tokens = parser.parse(text, env);
  for (const token of tokens) if (token.type === 'fence') token.content = unescapeCode(token.content);
  await renderFences(tokens, problems);
  return parser.renderer.render(tokens, { ...parser.options, breaks: rendering.breaks }, env);
}

/** A message is typed into a form, where a line end is meant as one and a tag is meant as text. */
export function messageToHtml(text: string, env: PageEnv): string {
  forMessages ??= createParser({ html: false, breaks: true }, []);
  return forMessages.render(text, env);
}
