import { readFileSync } from 'node:fs';
import { messageOf, PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { overLimit } from '../base/limits.js';
import { packageFile } from '../base/package-file.js';
import { decodeText } from '../base/text/encoding.js';
import { escapeHtml, percentDecode } from '../base/text/escape.js';
import type { Host, Page, Reader, Stylesheet } from '../host/host.js';
import { filenameTemplates } from './filenames.js';
import type { LetterSettings } from './options.js';
import type { ReadFile, Rendered, RenderJob } from './render/job.js';
import type { Renderer } from './renderer.js';

export interface LetterRequest {
  /** The page's title as it was asked for. */
  page: string;
  subject?: string;
  preheader?: string;
  message?: string;
  /** A stylesheet's title. Empty means none, and missing means the host's default. */
  css?: string;
  textOnly: boolean;
  unsubscribe: boolean;
  changes?: RenderJob['changes'];
  attachments?: { path?: string; filename?: string }[];
}

/** It does not wait for the event loop, so the renderer gets its job before the audience is resolved. */
function readLayoutFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const message = t('Option "{option}": {error}', { option: 'layout', error: messageOf(error) });
    throw new PagepostError('bad-option', message, { cause: error });
  }
}

export function readLayout({ layout = packageFile('templates/mail/layout.hbs') }: LetterSettings): string {
  const source = decodeText(readLayoutFile(layout), layout);
  if (!/\{\{[{~\s]*content\b/.test(source)) {
    const values = { option: 'layout', path: layout, marker: '{{content}}' };
    throw new PagepostError('bad-option', t('Option "{option}": {path} has no {marker}.', values));
  }
  return source;
}

export async function readPage(
  { host, baseUrl, limits }: LetterSettings,
  title: string,
  reader: Reader,
): Promise<Page> {
  const page = await host.page(title, reader);
  if (!page) {
    const missing = reader.operator
      ? t('There is no page called "{title}".', { title })
      : t('There is no page called "{title}" that you may read.', { title });
    throw new PagepostError('not-found', [missing, await host.whyMissing?.(title, reader)].join(' ').trim());
  }
  if (Buffer.byteLength(page.html) > limits.pageBytes) {
    throw overLimit(limits, 'pageBytes', t('The page "{title}" has too many bytes', { title }));
  }
  return { ...page, url: new URL(page.url, `${baseUrl}/`).href };
}

async function readStylesheet(
  { host, baseUrl }: LetterSettings,
  chosen: string | undefined,
  reader: Reader,
): Promise<Stylesheet | null> {
  const title = chosen ?? host.defaultStylesheet;
  const sheet = title ? await host.stylesheet?.(title, reader) : null;
  if (chosen && !sheet)
    throw new PagepostError('not-found', t('There is no stylesheet called "{title}".', { title: chosen }));
  return sheet ? { css: sheet.css, url: new URL(sheet.url, `${baseUrl}/`).href } : null;
}

async function messageHtml(host: Host, { message, page }: LetterRequest, reader: Reader): Promise<string> {
  if (!message?.trim()) return '';
  if (host.renderMessage) return host.renderMessage(message, page, reader);
  const paragraphs = message.trim().split(/(?:\r?\n\s*){2,}/);
  return paragraphs.map((text) => `<p>${escapeHtml(text).replace(/\r?\n/g, '<br>')}</p>`).join('');
}

/** Offers the host the addresses on its own origin, and no others. */
function hostFiles({ host, baseUrl }: LetterSettings, page: Page, reader: Reader): ReadFile {
  const origins = [baseUrl, page.url].map((url) => new URL(url).origin);
  return async (address) => {
    const { origin, pathname } = new URL(address);
    if (!host.file || !origins.includes(origin)) return 'outside';
    const below = `${origin}${pathname}`.startsWith(`${baseUrl}/`);
    const path = below ? percentDecode(`${origin}${pathname}`.slice(baseUrl.length + 1)) : undefined;
    return (await host.file({ url: address, path }, reader)) ?? 'missing';
  };
}

/** Reads from the host, as `reader`, whatever else the letter needs, and renders it. */
export async function writeLetter(
  { settings, renderer }: { settings: LetterSettings; renderer: Renderer },
  page: Page,
  request: LetterRequest,
  reader: Reader,
): Promise<Rendered> {
  const job = {
    page,
    subject: request.subject?.trim() || page.title,
    preheader: request.preheader,
    language: settings.language,
    translations: settings.translations,
    messageHtml: await messageHtml(settings.host, request, reader),
    stylesheet: await readStylesheet(settings, request.css, reader),
    layout: readLayout(settings),
    site: { name: settings.siteName, url: `${settings.baseUrl}/` },
    senderName: reader.operator ? '' : (reader.user?.name ?? ''),
    textOnly: request.textOnly,
    noLinks: settings.noLinks,
    unsubscribe: request.unsubscribe,
    limits: settings.limits,
    changes: request.changes,
  };
  const { letter, ...rest } = await renderer.render(job, hostFiles(settings, page, reader));
  return { letter: { ...letter, filenames: filenameTemplates(request.attachments ?? []) }, ...rest };
}
