// The parsing of one text, which needs nothing else from the folder, and so can run on another thread.

import { textOfHtml } from '../../base/text/html-text.js';
import { Thread } from '../../base/thread/index.js';
import { markBareFormulas } from './bare-formulas.js';
import { messageToHtml, pageToHtml, withoutComments } from './markdown/index.js';
import { type Outline, outlineOf } from './outline.js';
import { type Problem, Problems } from './problems.js';
import type { Source } from './source.js';

export interface Parsed {
  html: string;
  outline: Outline;
  problems: Problem[];
}

/** Up to this, parsing is over sooner than a thread has started. */
const MOST_CHARACTERS_INLINE = 20_000;
const SECONDS = 60;

export async function page(
  source: Source,
  place: { top: string; title: string; section: string; docId?: string; breaks: boolean },
): Promise<Parsed | undefined> {
  const problems = new Problems();
  const written = await pageToHtml(source, { ...place, problems });
  if (written === undefined) return undefined;
  const html = source.format === 'html' ? markBareFormulas(written) : written;
  return { html, outline: outlineOf(html), problems: problems.list() };
}

export function message({ body }: Pick<Source, 'body'>, top: string): Parsed {
  const html = messageToHtml(body, { top, problems: new Problems() });
  return { html, outline: outlineOf(html), problems: [] };
}

/** A page's lines as a list of recipients, less its headings. */
export function list(source: Source): string {
  const text = withoutComments(source, new Problems());
  return source.format === 'html' ? textOfHtml(text) : text.replace(/^#{1,6} [^@\n]*$/gm, '');
}

const parsers = { page, message, list };
type Parsers = typeof parsers;
const thread = new Thread<Parsers>(new URL(import.meta.url));

export async function parse<Kind extends keyof Parsers>(
  kind: Kind,
  ...args: Parameters<Parsers[Kind]>
): Promise<Awaited<ReturnType<Parsers[Kind]>>> {
  if (args[0].body.length > MOST_CHARACTERS_INLINE) return thread.run(kind, args, SECONDS);
  return Reflect.apply(parsers[kind], undefined, args);
}
