// Texts for people. They are English, except while a screen or a letter is being made in another language.
import { AsyncLocalStorage } from 'node:async_hooks';
import { IntlMessageFormat } from 'intl-messageformat';

type Before<Text, Mark extends string> = Text extends `${infer Start}${Mark}${string}` ? Start : Text;
type AsName<Text> = Text extends '' | `${string}${' ' | '#' | '{' | '.'}${string}` ? never : Text;
/** The names that a message has in braces, so that a missing value is a type error. */
type Names<Message> = Message extends `${string}{${infer Rest}`
  ? AsName<Before<Before<Rest, '}'>, ','>> | Names<Rest>
  : never;
type Values<Message> = [Names<Message>] extends [never] ? [] : [Record<Names<Message> & string, string | number>];

/** It is plain data, so that it can go to a thread or another process. */
export interface Language {
  /** For plurals, numbers and dates, such as `de-CH`. */
  tag: string;
  /** The translations, by their English. A text that is missing stays English. */
  texts: ReadonlyMap<string, string>;
}

export const ENGLISH: Language = { tag: 'en', texts: new Map() };

/** A timer or a listener that outlives its work still sees its store, which has gone back to English by then. */
const scope = new AsyncLocalStorage<{ language: Language }>();
const compiled = new WeakMap<Language, Map<string, IntlMessageFormat>>();
let openScopes = 0;

export function currentLanguage(): Language {
  return scope.getStore()?.language ?? ENGLISH;
}

/** Has all texts worded in `language` until `work` has ended, or its promise has settled. */
export function inLanguage<Result>(language: Language, work: () => Result): Result {
  const isEnglish = language.tag === 'en' && !language.texts.size;
  if (language === currentLanguage() || (isEnglish && currentLanguage() === ENGLISH)) return work();
  const store = { language: isEnglish ? ENGLISH : language };
  function end(): void {
    store.language = ENGLISH;
    // Before Node 24, a storage that is in use slows down every promise of the host's.
    if (!--openScopes) scope.disable();
  }
  openScopes++;
  let result: Result | undefined;
  try {
    result = scope.run(store, work);
    return result;
  } finally {
    if (result instanceof Promise) result.then(end, end);
    else end();
  }
}

/** For what is stored or logged, or is read by programs. */
export function inEnglish<Result>(work: () => Result): Result {
  return inLanguage(ENGLISH, work);
}

function formatIn(language: Language, message: string): IntlMessageFormat {
  const formats = compiled.get(language) ?? new Map<string, IntlMessageFormat>();
  const format =
    formats.get(message) ??
    new IntlMessageFormat(language.texts.get(message) ?? message, language.tag, undefined, { ignoreTag: true });
  compiled.set(language, formats.set(message, format));
  return format;
}

/** A text that only has values put in. In ICU's syntax, an apostrophe before one of these marks is an escape. */
const PLAIN_TEXT = /^(?:[^{}']|'(?![{}'<>])|\{[a-z]+\})*$/i;
const NAME = /\{(\w+)\}/g;

/** Words a text that needs no formatting. Most need none, and the first use of `Intl` costs about 20 ms. */
function withPlainValues(text: string, values: Record<string, unknown> = {}): string | undefined {
  const isPlain =
    PLAIN_TEXT.test(text) && [...text.matchAll(NAME)].every(([, name = '']) => typeof values[name] === 'string');
  return isPlain ? text.replace(NAME, (_, name: string) => String(values[name])) : undefined;
}

/** The pieces of a text. A value that is an object comes back as it is, for a template to show as markup. */
export function textParts(message: string, values?: Record<string, unknown>): unknown[] {
  const language = currentLanguage();
  const plain = withPlainValues(language.texts.get(message) ?? message, values);
  return [plain ?? formatIn(language, message).format<unknown>(values)].flat();
}

/**
 * Words a text for people to read. `message` is a whole sentence in ICU MessageFormat, written out in the call, since
 * it is also the key under which a translation is kept. A value is never read as part of the message.
 *
 *     t('{count, plural, one {# message} other {# messages}} moved to the Trash.', { count })
 */
export function t<Message extends string>(message: Message, ...[values]: Values<Message>): string {
  return textParts(message, values).join('');
}

/** Marks a fixed text, with no values, that is kept or stored in English and goes through `translated` when it is shown. */
export function english(text: string): string {
  return text;
}

/** The translation of a fixed text, if there is one. Anything else, such as a server's reply, stays as it is. */
export function translated(text: string): string {
  return currentLanguage().texts.has(text) && !text.includes('{') ? String(textParts(text)[0]) : text;
}
