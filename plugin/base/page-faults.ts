// What the folder host says of a page that it cannot give. A host gives such things as text, which is stored in English,
// so a text is recognised by its English when it is shown, and is worded again with the same values.
import { currentLanguage, ENGLISH, inEnglish, t } from './i18n.js';

type Wording = (...values: string[]) => string;

export const unclosedMatter = (path: string, mark: string): string =>
  t('{path}, line 1: the front matter has no closing "{mark}" line.', { path, mark });
export const invalidToml = (path: string, line: string): string =>
  t('{path}, line {line}: the front matter is not valid TOML.', { path, line });
export const invalidJson = (path: string): string => t('{path}, line 1: the front matter is not valid JSON.', { path });
/** `fault` is the YAML parser's own words. */
export const invalidYaml = (path: string, line: string, fault: string): string =>
  t('{path}, line {line}: {fault}.', { path, line, fault });
export const mistypedReaders = (path: string, line: string): string =>
  t(
    '{path}, line {line}: this seems meant to say who may read the page, but it cannot be read so. Write it as "readers: [group]", between two "---" lines at the very top of the file.',
    { path, line },
  );

/** These stand for a title that the reader may not know. */
export const hiddenRecord = (type: string): string => t('A {type} record', { type });
export const hiddenPage = (category: string): string => t('A restricted page in Category:{category}', { category });

/** A gap for a value. No text of ours has this character. */
const GAP = '\uffff';
const LONGEST = 1000;

function rewording(wordings: Wording[]): (text: string) => string | undefined {
  let patterns: RegExp[] | undefined;
  function patternOf(wording: Wording): RegExp {
    const literal = inEnglish(() => wording(GAP, GAP, GAP)).replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
    return new RegExp(`^${literal.replaceAll(GAP, '(.+?)')}$`);
  }
  return (text) => {
    if (currentLanguage() === ENGLISH || text.length > LONGEST) return undefined;
    patterns ??= wordings.map(patternOf);
    for (const [index, pattern] of patterns.entries()) {
      const values = pattern.exec(text)?.slice(1);
      if (values) return wordings[index]?.(...values);
    }
    return undefined;
  };
}

/** In the current language, if it is one of the faults above. The YAML one would match them all, so it comes last. */
export const shownPageFault = rewording([unclosedMatter, invalidToml, invalidJson, mistypedReaders, invalidYaml]);
export const shownHiddenTitle = rewording([hiddenRecord, hiddenPage]);
