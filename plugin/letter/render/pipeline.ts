import { readFileSync } from 'node:fs';
import type { Root } from 'postcss';
import { packageFile } from '../../base/package-file.js';
import { oneLine, someOf } from '../../base/text/wording.js';
import type { Warning } from '../../base/warning.js';
import type { Stylesheet } from '../../host/host.js';
import { checkPage } from './checks.js';
import { clean } from './clean.js';
import { SheetReader, stylesIn } from './css/collect.js';
import { writeKeptRules } from './css/conditional.js';
import { applyStyles } from './css/index.js';
import { elementsIn } from './dom.js';
import { keepMailSafe, wrapBody, writeHtml } from './finish.js';
import { fitToPhone, removeHidden } from './fit.js';
import { embedImages } from './images.js';
import type { ReadFile, Rendered, RenderJob } from './job.js';
import { layOut } from './layout.js';
import { anchorLinks, removeLinks, resolveLinks } from './links.js';
import { Marks } from './marks.js';
import { parseHtml } from './parse.js';
import { writeText } from './text.js';

async function readSheets(reader: SheetReader, sheets: Stylesheet[]): Promise<Root[]> {
  const roots: Root[] = [];
  for (const sheet of sheets) roots.push(await reader.read(sheet));
  return roots;
}

function styleWarnings(missing: string[], complete: boolean): Warning[] {
  const warnings: Warning[] = [];
  if (missing.length)
    warnings.push({ code: 'css-missing', message: `A stylesheet could not be read: ${someOf(missing)}.` });
  if (!complete) {
    const message =
      'The rules for phones, dark mode and hovering exceed the 16 kB that Gmail reads, so the last of them are left out. Choose a smaller stylesheet.';
    warnings.push({ code: 'css-too-large', message });
  }
  return warnings;
}

/** Turns a page into a letter. */
export async function render(job: RenderJob, readFile: ReadFile): Promise<Rendered> {
  const { url } = job.page;
  const marks = new Marks();
  const page = parseHtml(job.page.html, job.limits);
  const pageStyles = stylesIn(page, url);

  const mail = layOut(job, clean(page), clean(parseHtml(job.messageHtml, job.limits)));
  if (job.noLinks) removeLinks(mail);
  marks.markDocument(mail.html);
  resolveLinks(mail, url, marks);

  const reader = new SheetReader(readFile, job.limits);
  const defaultLook = ['look.css', 'markdown.css'].map((name) => ({
    css: readFileSync(packageFile(`templates/mail/${name}`), 'utf8'),
    url,
  }));
  const own = await readSheets(reader, [...defaultLook, ...stylesIn(mail.$, url)]);
  // The stylesheet that the sender chose comes last, and so has the last word.
  const site = await readSheets(reader, job.stylesheet ? [...pageStyles, job.stylesheet] : pageStyles);
  const { kept, numbered } = applyStyles(mail, { own, site }, url);

  removeHidden(mail, kept);
  const embedded = job.textOnly ? { images: [], warnings: [] } : await embedImages(mail, job, readFile);
  const pageWarnings = [...(job.page.warnings ?? []), ...checkPage(mail, job.site.url, marks, numbered)];
  const floats = fitToPhone(mail);
  anchorLinks(mail, url);
  keepMailSafe(mail);
  const wrapper = wrapBody(mail);
  for (const rule of kept) if (rule.elements.includes(mail.body)) rule.elements.push(wrapper);
  const { css, complete } = writeKeptRules([floats, ...kept], new Set(elementsIn(mail.html)));

  const html = writeHtml(mail, css);
  const text = writeText(html, marks, (nodes) => mail.$.html(nodes));
  return {
    letter: {
      subject: marks.compile(marks.markText(oneLine(job.subject)), 'text'),
      html: job.textOnly ? null : marks.compile(html, 'html'),
      text: marks.compile(text, 'text'),
      images: embedded.images,
    },
    warnings: job.textOnly
      ? pageWarnings.filter(({ code }) => code !== 'css-unsupported')
      : [...pageWarnings, ...embedded.warnings, ...styleWarnings(reader.missing, complete)],
  };
}
