import { t } from '../base/i18n.js';
import { escapeHtml } from '../base/text/escape.js';
import type { ViewableCopy } from '../outbox/copy.js';
import { withImages } from '../outbox/copy.js';
import type { RouteResult } from './route.js';

/** Links open beside the frame, not in it. */
const BASE = '<base target="_blank">';

export function framedHtml(html: string, remoteImages: boolean): RouteResult {
  return {
    framed: /<head>/i.test(html) ? html.replace(/<head>/i, `$&${BASE}`) : `<!doctype html>${BASE}${html}`,
    remoteImages,
  };
}

export function framedText(text: string): RouteResult {
  const style = 'margin:16px;white-space:pre-wrap;overflow-wrap:anywhere;font:14px/1.5 ui-monospace,Consolas,monospace';
  return framedHtml(
    `<title>${escapeHtml(t('Text'))}</title><pre dir="auto" style="${style}">\n${escapeHtml(text)}</pre>`,
    false,
  );
}

export async function framedCopy({ copy: { html, text }, images }: ViewableCopy, part: string): Promise<RouteResult> {
  return html && part !== 'text' ? framedHtml(withImages(html, await images()), true) : framedText(text);
}
