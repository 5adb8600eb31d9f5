import * as z from 'zod';
import type { Limits } from '../base/limits.js';
import type { SettingsOf } from '../base/option-types.js';
import { knownLanguage } from '../base/values/formats.js';
import type { Host } from '../host/host.js';

export const letterOptions = {
  /** The site's language, which holds for a page that names none. */
  language: z.string().refine(knownLanguage, 'expected a language such as "de" or "en-US"').default('en'),
  /** A folder of files such as `de.json`, which reword Pagepost's texts or add a language. */
  translations: z.string().min(1).optional(),
  /** Turn the page's links into plain text. */
  noLinks: z.boolean().default(false),
  /** The path of a Handlebars file that replaces the mail's layout. */
  layout: z.string().min(1).optional(),
};

export interface LetterSettings extends SettingsOf<typeof letterOptions> {
  host: Host;
  baseUrl: string;
  siteName: string;
  limits: Limits;
}
