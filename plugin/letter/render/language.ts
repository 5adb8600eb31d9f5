// A render runs in the language of the sender's screen, for its warnings. What recipients see is in the letter's.
import type { CheerioAPI } from 'cheerio';
import type { Language } from '../../base/i18n.js';
import { directionOf, Translations } from '../../base/translations.js';
import { knownLanguage } from '../../base/values/formats.js';
import type { RenderJob } from './job.js';

export interface LetterLanguage {
  /** For the mail's `lang`. Missing where the page names none and the site's is the default. */
  declared?: string;
  isRightToLeft: boolean;
  /** The texts that Pagepost adds to the mail. */
  wording: Language;
}

const LAYOUT_LANG = /<html\b[^<>]*\slang=["']?([\w-]+)/i;

/** The page's language, or else the site's. On a site that has left it at `en`, a layout may name another. */
export function languageOf(job: RenderJob, page: CheerioAPI): LetterLanguage {
  const own = job.page.lang ?? page('body').attr('lang') ?? page('html').attr('lang');
  const declared = own || (job.language === 'en' ? undefined : job.language.trim().replaceAll('_', '-'));
  const tag = declared ?? LAYOUT_LANG.exec(job.layout)?.[1] ?? job.language;
  const translations = new Translations(job.translations);
  const named = translations.language(tag, 'mail');
  // A language that neither Node nor the site's files know counts as none.
  const isUnknown = named.tag === 'en' && !knownLanguage(tag);
  return {
    declared,
    isRightToLeft: directionOf(knownLanguage(tag) ?? 'en') === 'rtl',
    wording: isUnknown ? translations.language(job.language, 'mail') : named,
  };
}
