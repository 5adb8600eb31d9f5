import type { Language } from '../base/i18n.js';
import { parseQuery } from './body.js';
import type { Route, RouteContext } from './route.js';

/** A recipient's page is in the language of the mail that led there. A screen is in the user's, the browser's or the site's. */
export function languageOf(
  { app, actor, request }: RouteContext,
  { forRecipients }: Pick<Route, 'forRecipients'>,
): Language {
  const { translations, language: siteLanguage } = app.site;
  if (!forRecipients)
    return translations.forScreens([actor.language, ...request.acceptsLanguages().slice(0, 10), siteLanguage]);
  const { lang } = parseQuery(request.url.replace(/^[^?]*\??/, ''));
  return translations.language(typeof lang === 'string' ? lang.slice(0, 35) : siteLanguage, 'screens');
}
