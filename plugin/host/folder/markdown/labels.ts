// The words that Markdown adds to a page. They are written in English, and worded by whoever knows the page's language.
import { english, translated } from '../../../base/i18n.js';
import { escapeHtml } from '../../../base/text/escape.js';

/** Marks a title that the author did not write. Its value is the title's English. */
export const DEFAULT_TITLE = 'data-default-title';

export const CALLOUT_TITLES = {
  note: english('Note'),
  info: english('Info'),
  todo: english('To do'),
  abstract: english('Abstract'),
  summary: english('Summary'),
  tldr: english('Summary'),
  important: english('Important'),
  tip: english('Tip'),
  hint: english('Hint'),
  success: english('Success'),
  check: english('Check'),
  done: english('Done'),
  question: english('Question'),
  help: english('Help'),
  faq: english('FAQ'),
  warning: english('Warning'),
  attention: english('Attention'),
  caution: english('Caution'),
  danger: english('Danger'),
  error: english('Error'),
  failure: english('Failure'),
  fail: english('Failure'),
  missing: english('Missing'),
  bug: english('Bug'),
  example: english('Example'),
  quote: english('Quote'),
  cite: english('Quote'),
  details: english('Details'),
  tab: '',
};

const MARKED_TITLE = new RegExp(`(?<= ${DEFAULT_TITLE}="([A-Za-z ]{1,20})">).{1,300}?(?=</p>)`, 'g');

/** A page's HTML with its default titles in the current language. */
export function wordDefaultTitles(html: string): string {
  return html.replace(MARKED_TITLE, (shown, title) =>
    translated(title) === title ? shown : escapeHtml(translated(title)),
  );
}
