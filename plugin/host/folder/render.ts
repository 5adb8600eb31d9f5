import { DomUtils, parseDocument } from 'htmlparser2';
import { escapeHtml } from '../../base/text/escape.js';
import type { Page, Reader } from '../host.js';
import { pathOf } from './files.js';
import type { Folder } from './folder.js';
import { resolveLinks } from './links.js';
import type { Outline } from './outline.js';
import { parse } from './parse.js';
import { Problems } from './problems.js';
import type { NamedSource } from './source.js';
import { targetFinder } from './targets.js';
import { chooseTitle, titleFromName } from './title.js';

/** Without these, a few small pages that embed each other many times would make an enormous one. */
const EMBEDS = { depth: 4, count: 100, characters: 1_000_000 };

function wayToTop(name: string): string {
  return '../'.repeat(name.split('/').length - 1) || './';
}

/** Jekyll writes a title into its HTML as it is, so authors type `&amp;` and `&nbsp;` there. */
function decodeReferences(title: string): string {
  return title.replace(/&#?\w+;/g, (reference) => DomUtils.textContent(parseDocument(reference)));
}

function recordTable({ record }: NamedSource): string {
  const rows = Object.entries(record?.fields ?? {}).map(
    ([name, value]) => `<tr><th>${escapeHtml(name)}</th><td>${escapeHtml(value)}</td></tr>`,
  );
  return rows.length ? `<table class="record">${rows.join('')}</table>\n` : '';
}

export async function renderPage(page: NamedSource, folder: Folder, reader: Reader): Promise<Page> {
  const { name, lang, dir } = page;
  const top = wayToTop(name);
  const problems = new Problems();
  const find = targetFinder(folder, reader);
  const used = { count: 0, characters: 0 };
  let { readers } = page;

  async function render(
    source: NamedSource,
    section: string,
    within: string[],
  ): Promise<{ html: string; outline?: Outline } | undefined> {
    if (source.format === 'css') return { html: `<pre>${escapeHtml(source.body)}</pre>` };
    if (source.drawnBy) problems.add('template', source.drawnBy);
    if (source.doubtful) problems.add('hidden', source.doubtful);
    const title = source.title ?? titleFromName(source.name);
    const docId = used.count ? String(used.count) : undefined;
    const parsed = await parse('page', source, {
      top,
      title,
      section,
      docId,
      breaks: source.hasBreaks || folder.hasBreaks,
    });
    if (!parsed) return undefined;
    for (const problem of parsed.problems) problems.add(...problem);

    async function embed(inner: NamedSource, anchor: string): Promise<string | undefined> {
      const key = `${inner.name}#${anchor}`;
      // A page that is already being shown has nothing to add.
      if (within.includes(key)) return undefined;
      used.characters += inner.body.length;
      const fits = within.length <= EMBEDS.depth && ++used.count <= EMBEDS.count;
      if (!fits || used.characters > EMBEDS.characters || inner.format !== 'md' || inner.drawnBy) {
        problems.add('template', `![[${inner.name}]]`);
        return undefined;
      }
      const rendered = await render(inner, anchor, [...within, key]);
      const groups = inner.readers;
      if (!rendered) problems.add('link', key);
      else if (groups) readers = readers?.filter((group) => groups.includes(group)) ?? groups;
      return rendered?.html;
    }

    const { outline } = parsed;
    const context = {
      from: source.name,
      isExcerpt: section !== '',
      isVault: folder.isVault,
      top,
      find,
      problems,
      embed,
    };
    const html = await resolveLinks(parsed.html, outline, context);
    return { html: (section ? '' : recordTable(source)) + html, outline };
  }

  const rendered = await render(page, '', [`${name}#`]);
  const stated = page.title && decodeReferences(page.title);
  const warnings = problems.warnings();
  return {
    title: stated ?? chooseTitle(page, rendered?.outline?.titles ?? {}, folder.isVault),
    contactName: stated ?? name,
    url: pathOf(name),
    html: rendered?.html ?? '',
    ...{ lang, dir, readers },
    ...(warnings.length > 0 && { warnings }),
  };
}

/** A message embeds no pages, since nobody would be warned of their `readers`. */
export async function renderMessage(text: string, from: string, folder: Folder, reader: Reader): Promise<string> {
  const top = wayToTop(from);
  const problems = new Problems();
  const { html, outline } = await parse('message', { body: text }, top);
  return resolveLinks(html, outline, { from, top, find: targetFinder(folder, reader), problems });
}
