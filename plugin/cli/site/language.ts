import type { Request } from 'express';
import type { Site } from '../../app/index.js';
import type { Language } from '../../base/i18n.js';
import type { User } from '../../host/host.js';

/** As on the screens, it is the user's, the browser's or the site's. */
export function readerLanguage({ translations, language }: Site, request: Request, user?: User | null): Language {
  return translations.forScreens([user?.language, ...request.acceptsLanguages().slice(0, 10), language]);
}
