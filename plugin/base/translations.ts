// The catalogues: Pagepost's own in locales/, and a site's files, which reword or add to them. Each is read when it is first used.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { IntlMessageFormat } from 'intl-messageformat';
import { clauseOf, PagepostError } from './error.js';
import { english, type Language } from './i18n.js';
import { packageFile } from './package-file.js';
import { closest } from './text/spelling.js';
import { knownLanguage } from './values/formats.js';

/** `mail` is what recipients see, and `screens` is that and all the rest. */
export type Catalogue = 'mail' | 'screens';

type Texts = Record<string, string>;

/** A browser can ask for any number of languages. */
const MOST_KEPT = 50;
const RIGHT_TO_LEFT = /^(Arab|Hebr|Syrc|Thaa|Nkoo|Adlm)$/;

const ownFile = (catalogue: Catalogue, name: string): string => packageFile(`locales/${catalogue}/${name}.json`);

/** Editors on Windows start a file with a byte order mark, or save it as UTF-16. */
function readTexts(path: string): Texts {
  const bytes = readFileSync(path);
  return JSON.parse(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes));
}

/** The names of the values in a message. */
export function placeholdersOf(message: string): string[] {
  type Part = { type: number; value?: string; options?: Record<string, { value: Part[] }> };
  const namesIn = (parts: Part[]): string[] =>
    parts.flatMap(({ type, value, options = {} }) => [
      ...(type && value ? [value] : []),
      ...Object.values(options).flatMap((option) => namesIn(option.value)),
    ]);
  const ast = new IntlMessageFormat(message, 'en', undefined, { ignoreTag: true }).getAst();
  return [...new Set(namesIn(ast as Part[]))].sort();
}

export function directionOf(tag: string): 'ltr' | 'rtl' {
  return RIGHT_TO_LEFT.test(new Intl.Locale(tag).maximize().script ?? '') ? 'rtl' : 'ltr';
}

export class Translations {
  /** The site's files, by their language. */
  readonly #siteFiles = new Map<string, string>();
  readonly #loaded = new Map<string, Language>();

  constructor(folder?: string) {
    for (const name of folder ? readdirSync(folder) : []) {
      const tag = /^([a-z]{2,3}([-_][a-z\d]+)*)\.json$/i.exec(name)?.[1];
      if (tag) this.#siteFiles.set(tag.replaceAll('_', '-').toLowerCase(), join(folder ?? '', name));
    }
  }

  /** Refuses a file of the site's that cannot be used, and gives a remark on each text that Pagepost does not have. */
  check(): string[] {
    if (!this.#siteFiles.size) return [];
    const known = new Set(
      (['mail', 'screens'] as const).flatMap((catalogue) => Object.keys(readTexts(ownFile(catalogue, 'en')))),
    );
    return [...this.#siteFiles.values()].flatMap((path) => {
      let message = '';
      try {
        return Object.entries(readTexts(path)).flatMap(([key, text]) => {
          message = key;
          const meant = known.has(key) ? key : closest(key, known, 3);
          if (meant !== key)
            return `${path} has a text that Pagepost does not use: "${key}".${meant ? ` Did you mean "${meant}"?` : ''}`;
          const unknown = placeholdersOf(text).find((name) => !placeholdersOf(key).includes(name));
          if (unknown) throw new Error(`there is no value {${unknown}}`);
          return [];
        });
      } catch (error) {
        const place = message ? `${path}, at "${message}"` : path;
        throw new PagepostError('bad-option', `Option "translations": ${place}: ${clauseOf(error)}.`, { cause: error });
      }
    });
  }

  /** `de-CH` has the texts of `de`, and then its own. Pagepost's come first, and the site's have the last word. */
  language(given: string, catalogue: Catalogue): Language {
    const tag = knownLanguage(given) ?? (this.#siteFiles.has(given.toLowerCase()) ? given : 'en');
    const kept = this.#loaded.get(`${catalogue}/${tag}`);
    if (kept) return kept;
    const names = [...new Set([tag.replace(/-.*/, ''), tag.toLowerCase()])];
    const own =
      names[0] === 'en' ? [] : [...new Set(['mail', catalogue] as const)].map((part) => ownFile(part, names[0] ?? ''));
    const files = [...own.filter(existsSync), ...names.flatMap((name) => this.#siteFiles.get(name) ?? [])];
    const texts = new Map(files.flatMap((path) => Object.entries(readTexts(path)).filter(([, text]) => text)));
    if (this.#loaded.size >= MOST_KEPT) this.#loaded.clear();
    this.#loaded.set(`${catalogue}/${tag}`, { tag, texts });
    return this.language(given, catalogue);
  }

  /** The first of these languages that the screens are in, or else English. */
  forScreens(wanted: (string | undefined)[]): Language {
    for (const tag of wanted.slice(0, 12)) {
      if (!tag || !(knownLanguage(tag) ?? this.#siteFiles.has(tag.toLowerCase()))) continue;
      const base = tag.toLowerCase().replace(/[-_].*/, '');
      if (base === 'en') break;
      const isOurs = existsSync(ownFile('screens', base));
      const hasSiteFile = this.#siteFiles.has(base) || this.#siteFiles.has(tag.toLowerCase());
      // A site's file may only reword a mail's footer.
      if (isOurs || (hasSiteFile && this.language(tag, 'screens').texts.has(english('Email a page'))))
        return this.language(tag, 'screens');
    }
    return this.language('en', 'screens');
  }
}
