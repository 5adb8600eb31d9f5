import { readFileSync } from 'node:fs';
import type { CheerioAPI } from 'cheerio';
import type { Element } from 'domhandler';
import type { Root } from 'postcss';
import { inLanguage, t } from '../../base/i18n.js';
import { packageFile } from '../../base/package-file.js';
import { oneLine, someOf } from '../../base/text/wording.js';
import { knownLanguage } from '../../base/values/formats.js';
import type { Warning } from '../../base/warning.js';
import { ANCESTOR, type Stylesheet } from '../../host/host.js';
import { guardUnsubscribeLink } from '../template.js';
import { BlockStack } from './block-stack.js';
import { checkPage } from './checks.js';
import { choicesToSymbols, clean } from './clean.js';
import { readConditionalText } from './conditional-text.js';
import { colourSchemeOf, darkModeRepairs, keepReadable } from './contrast.js';
import { SheetReader, stylesIn } from './css/collect.js';
import { writeKeptRules } from './css/conditional.js';
import { applyStyles } from './css/index.js';
import { flatten, type Rule } from './css/rules.js';
import { setDirection } from './direction.js';
import { createElement, elementsIn } from './dom.js';
import { keepMailSafe, wrapBody, writeHtml } from './finish.js';
import { fitToPhone } from './fit.js';
import { simplifyLayout } from './flow.js';
import { removeHidden } from './hidden.js';
import { embedImages } from './images.js';
import { Inventory } from './inventory.js';
import type { ReadFile, Rendered, RenderJob } from './job.js';
import { wordCalloutTitles } from './labels.js';
import { languageOf } from './language.js';
import { layOut } from './layout.js';
import { anchorLinks, labelEmptyLinks, removeLinks, resolveLinks } from './links.js';
import { Marks } from './marks.js';
import { removeNavigation } from './navigation.js';
import { parseHtml } from './parse.js';
import { addPreheader, firstWords } from './preheader.js';
import { findScripted, unshownParts } from './scripted.js';
import { encloseSections, markItemNumbers, markLine } from './sections.js';
import { slim } from './slim.js';
import { includeSymbols, svgsToImages } from './svg.js';
import { writeText } from './text.js';
import { unfold } from './unfold.js';

async function readSheets(reader: SheetReader, sheets: Stylesheet[]): Promise<Root[]> {
  const roots: Root[] = [];
  for (const sheet of sheets) roots.push(await reader.read(sheet));
  return roots;
}

function styleWarnings(missing: string[], complete: boolean): Warning[] {
  const warnings: Warning[] = [];
  if (missing.length) {
    const message = t('A stylesheet could not be read: {examples}.', { examples: someOf(missing) });
    warnings.push({ code: 'css-missing', message });
  }
  if (!complete) {
    const message = t(
      'The rules for phones, dark mode and hovering exceed the 16 kB that Gmail reads, so the last of them are left out. Choose a smaller stylesheet.',
    );
    warnings.push({ code: 'css-too-large', message });
  }
  return warnings;
}

/** The page's body with only its content left, and the list of what that holds. */
function readContent($: CheerioAPI, source: string, rules: Rule[]): { body: Element; inventory: Inventory } {
  const body = $('body')[0] ?? createElement('body');
  wordCalloutTitles(body);
  const inventory = new Inventory(body);
  includeSymbols(body);
  for (const tab of unfold($, body, rules)) inventory.leaveOutTag(tab);
  // A host that gives a fragment, or marks what is around it, has picked the content already.
  if (/<(html|body)[\s>]/i.test(source) && !source.includes(ANCESTOR)) removeNavigation(body, inventory);
  clean(body, inventory);
  return { body, inventory };
}

function defaultLook(url: string): Stylesheet[] {
  return ['look.css', 'markdown.css'].map((name) => ({
    css: readFileSync(packageFile(`templates/mail/${name}`), 'utf8'),
    url,
  }));
}

/** Turns a page into a letter. */
export async function render(job: RenderJob, readFile: ReadFile): Promise<Rendered> {
  const { url } = job.page;
  const marks = new Marks(url);
  const reader = new SheetReader(readFile, job.limits);
  const page = parseHtml(job.page.html, job.limits);
  const language = languageOf(job, page);
  const forRecipients = <Result>(step: () => Result): Result => inLanguage(language.wording, step);
  // The stylesheet that the sender chose comes last, and so has the last word.
  const siteSheets = [...stylesIn(page, url), ...(job.stylesheet ? [job.stylesheet] : [])];
  const siteRules = flatten(await readSheets(reader, siteSheets), false);
  const scripted = findScripted(page);
  const { body, inventory } = forRecipients(() => readContent(page, job.page.html, siteRules));
  const parsedMessage = parseHtml(job.messageHtml, job.limits);
  const message = forRecipients(() => readContent(parsedMessage, job.messageHtml, []));

  const mail = layOut(job, language, body, message.body);
  const stack = new BlockStack();
  readConditionalText(mail, job, stack, inventory);
  const subject = markLine(oneLine(job.subject), t('the subject'), stack, marks);
  setDirection(mail, language);
  if (job.noLinks) removeLinks(mail, inventory);
  marks.markDocument(mail.html);
  resolveLinks(mail, url, marks);

  const ownRules = flatten(await readSheets(reader, [...defaultLook(url), ...stylesIn(mail.$, url)]), true);
  const { kept, numbered } = applyStyles(mail, [...ownRules, ...siteRules], url);
  removeHidden(mail, kept, inventory);
  choicesToSymbols(mail.body);
  svgsToImages(mail, inventory);
  labelEmptyLinks(mail, url);
  const moved = simplifyLayout(mail);
  const pageWarnings = [...(job.page.warnings ?? []), ...unshownParts(mail, scripted)];
  const embedded = job.textOnly
    ? { images: [], warnings: [] }
    : await embedImages(mail, job, readFile, { inventory, marks });
  pageWarnings.push(...checkPage(mail, job.site.url, marks, { numbered, moved }));
  const rules = [...fitToPhone(mail), ...kept];

  anchorLinks(mail, url);
  keepMailSafe(mail);
  const wrapper = wrapBody(mail);
  for (const { elements } of kept)
    if (elements.includes(mail.body) || elements.includes(mail.html)) elements.push(mail.body, wrapper);
  pageWarnings.push(...inventory.compareWith(mail.body, job.textOnly ? [] : keepReadable(mail)));
  const { changes } = job;
  const tracker = changes && (await import('./changes/index.js'));
  const tracked = changes && forRecipients(() => tracker?.trackChanges(mail, changes, subject, { marks, stack }));
  slim(mail, rules);
  rules.push(...darkModeRepairs(mail, kept));
  const { css, complete } = writeKeptRules(rules, new Set(elementsIn(mail.html)));

  const colourScheme = colourSchemeOf(mail, kept);
  if (stack.blocks.length) encloseSections(mail.html, marks);
  const preheader =
    job.preheader === undefined
      ? firstWords(mail, marks)
      : markLine(oneLine(job.preheader), t('the preheader'), stack, marks);
  addPreheader(wrapper, preheader, marks);
  markItemNumbers(mail.body, marks);
  const html = writeHtml(mail, css, colourScheme);
  const text = forRecipients(() => writeText(html, marks, (nodes) => mail.$.html(nodes)));
  return {
    letter: {
      subject: guardUnsubscribeLink(marks.compile(subject, 'text'), true),
      html: job.textOnly ? null : guardUnsubscribeLink(marks.compile(html, 'html')),
      text: guardUnsubscribeLink(marks.compile(text, 'text')),
      images: embedded.images,
      blocks: stack.blocks,
      language: knownLanguage(mail.html.attribs.lang ?? '') ?? knownLanguage(job.language) ?? 'en',
    },
    tracked,
    warnings: job.textOnly
      ? pageWarnings.filter(({ code }) => code !== 'css-unsupported')
      : [...pageWarnings, ...embedded.warnings, ...styleWarnings(reader.missing, complete)],
  };
}
