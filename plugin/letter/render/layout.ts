import { type CheerioAPI, load } from 'cheerio';
import type { ChildNode, Element } from 'domhandler';
import Handlebars from 'handlebars';
import { messageOf, PagepostError } from '../../base/error.js';
import { inLanguage, type Language, t, textParts } from '../../base/i18n.js';
import { showsTitle } from '../title.js';
import { classesOf, createElement, createText, elementsIn, parentOf, rewrite, setChildren, textIn } from './dom.js';
import type { RenderJob } from './job.js';
import { unsubscribeLabel } from './labels.js';
import type { LetterLanguage } from './language.js';

/** The mail as one parsed document. */
export interface Mail {
  $: CheerioAPI;
  html: Element;
  body: Element;
  /** The page's and the message's own wrappers, as opposed to the layout around them. */
  content: Element[];
  /** What the page's own `html` and `body` say in their attributes about the look of the mail's. */
  pageStyles: Map<Element, string>;
}

const UNSUBSCRIBE_URL = '{unsubscribe_url}';

/** `{{t "Sent from {site}." site=siteName}}`. It is given to each call, so no other user of Handlebars gets it. */
function helpersFor(wording: Language): Handlebars.RuntimeOptions['helpers'] {
  return {
    t: (message: string, { hash }: Handlebars.HelperOptions) =>
      inLanguage(wording, () => textParts(message, hash).join('')),
  };
}

function fillLayout(job: RenderJob, wording: Language, hasMessage: boolean, hasHeading: boolean): string {
  const place = (name: string): Handlebars.SafeString =>
    new Handlebars.SafeString(`<div data-pagepost="${name}"></div>`);
  try {
    const values = {
      content: place('page'),
      message: hasMessage ? place('message') : '',
      subject: job.subject,
      title: job.page.title,
      hasHeading,
      pageUrl: job.noLinks ? '' : job.page.url,
      siteName: job.site.name,
      siteUrl: job.noLinks ? '' : job.site.url,
      senderName: job.senderName,
      unsubscribeUrl: job.unsubscribe ? UNSUBSCRIBE_URL : '',
    };
    return Handlebars.compile(job.layout)(values, { helpers: helpersFor(wording) });
  } catch (error) {
    const message = t('Option "{option}": {error}', { option: 'layout', error: messageOf(error) });
    throw new PagepostError('bad-option', message, { cause: error });
  }
}

function unsubscribeFooter(): Element {
  const link = createElement('a', { href: UNSUBSCRIBE_URL }, [createText(unsubscribeLabel())]);
  return createElement('div', { class: 'pagepost-footer' }, [link]);
}

/** Gives the mail's `html` or `body` what the page's has for CSS to match, and returns its look as a style. */
function adopt(own: Element, { attribs }: Element): string {
  for (const [name, value] of Object.entries(attribs)) if (/^(id|data-.*)$/.test(name)) own.attribs[name] = value;
  if (attribs.class) own.attribs.class = [...classesOf(own), attribs.class].join(' ');
  const colour = (value = ''): string => value.replace(/^[\da-f]{6}$/i, '#$&').replace(/[^#\w]/g, '');
  return `background-color:${colour(attribs.bgcolor)};color:${colour(attribs.text)};${attribs.style ?? ''}`;
}

/**
 * Puts the page and the message into the layout. Handlebars sees only a marker for each, so nothing that they hold is
 * compiled, and a stray closing tag cannot break out of the layout.
 */
export function layOut(job: RenderJob, { declared, wording }: LetterLanguage, page: Element, message: Element): Mail {
  const hasMessage = textIn(message).trim() !== '' || elementsIn(message).some(({ name }) => name === 'img');
  const hasHeading = showsTitle(job.page.html, job.page.title);
  const source = fillLayout(job, wording, hasMessage, hasHeading);
  const $ = load(/^\s*<!doctype/i.test(source) ? source : `<!doctype html>${source}`);
  const [html, body] = [$('html')[0], $('body')[0]];
  const pageMarker = $('[data-pagepost=page]')[0];
  if (!html || !body || !pageMarker) {
    const message = t('Option "{option}": it has no {marker}.', { option: 'layout', marker: '{{content}}' });
    throw new PagepostError('bad-option', message);
  }

  const wrap = (name: string, children: ChildNode[]): Element => createElement('div', { class: name }, children);
  const pagePart = wrap('pagepost-page', page.children);
  const messagePart = wrap('pagepost-message', message.children);
  const messageMarker = $('[data-pagepost=message]')[0];
  // A layout that forgets the message or the way to unsubscribe does not lose them.
  const atPage = hasMessage && !messageMarker ? [messagePart, pagePart] : [pagePart];
  rewrite(body, (element) => (element === pageMarker ? atPage : element === messageMarker ? [messagePart] : undefined));
  if (job.unsubscribe && !source.includes(UNSUBSCRIBE_URL))
    setChildren(body, [...body.children, inLanguage(wording, unsubscribeFooter)]);

  const pageRoot = parentOf(page) ?? page;
  const dir = job.page.dir ?? page.attribs.dir ?? pageRoot.attribs.dir;
  if (declared) html.attribs.lang = declared;
  if (dir) html.attribs.dir = dir;
  const pageStyles = new Map([
    [html, adopt(html, pageRoot)],
    [body, adopt(body, page)],
  ]);
  return { $, html, body, content: [messagePart, pagePart], pageStyles };
}
