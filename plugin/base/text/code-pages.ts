// A file in a legacy code page does not say which. Each reading is judged by whether its words could be words.

const WESTERN = ['àâæçéèêëîïôœùûüÿ', 'äöüßé', 'áéíóúñüªº', 'áàâãçéêíóôõúüªº', 'àèéìíòóùúçïü', 'åäöé', 'æøåé', 'äöõüšž'];
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýž', 'áäčďéíĺľňóôŕšťúýž', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ', 'äöüßé'];

interface CodePage {
  name: string;
  /** For Latin script, each language's extra letters. For others, the script. */
  letters: string[] | RegExp;
}

/** Windows-1252 comes first, as by far the most common. */
export const CODE_PAGES: CodePage[] = [
  { name: 'windows-1252', letters: WESTERN },
  { name: 'windows-1250', letters: CENTRAL },
  { name: 'iso-8859-2', letters: CENTRAL },
  { name: 'windows-1254', letters: ['çğıİöşüâîû'] },
  { name: 'windows-1257', letters: ['ąčęėįšųūž', 'āčēģīķļņšūž'] },
  { name: 'macintosh', letters: WESTERN },
  { name: 'cp850', letters: WESTERN },
  { name: 'windows-1251', letters: /^[а-яёіїєґўђјљњћџ]+$/iu },
  { name: 'koi8-r', letters: /^[а-яё]+$/iu },
  { name: 'windows-1253', letters: /^\p{sc=Greek}+$/u },
  { name: 'windows-1255', letters: /^\p{sc=Hebrew}+$/u },
  { name: 'windows-1256', letters: /^\p{scx=Arabic}+$/u },
  { name: 'shift_jis', letters: /^[\p{sc=Han}\u3041-\u30ff]+$/u },
  { name: 'euc-jp', letters: /^[\p{sc=Han}\u3041-\u30ff]+$/u },
  { name: 'gb18030', letters: /^\p{sc=Han}+$/u },
  { name: 'big5', letters: /^\p{sc=Han}+$/u },
  { name: 'euc-kr', letters: /^\p{sc=Hangul}+$/u },
];

const BROKEN = /[\ufffd\u0080-\u009f\p{Co}¤¦¨¯¸¬¶ƒˆ˜ˇ˘˙˛˝\u2500-\u259f]/u;
/** Signs that real text does not put against a letter, as in "£ukasz" and "Jos‚". */
const MISPLACED_SIGN =
  /\p{L}{3}[¹³]|\p{L}[¡¿£¥¢¹³¼½¾±§©‚„†‡‰÷×∞≠≤≥]+\p{L}|[£¥¢¹³¼½¾±‚‡‰∞≠≤≥]\p{L}{2}|\p{L}{2}[¡¿£¥¢¼½¾±‚„‰∞≠≤≥]|\p{L}[“”‘‹›«»]\p{Ll}/u;

/** Western letters where no Western language puts them. They are Central European ones misread: Vìra, Petroviæ. */
const MISPLACED_LETTER = /ì\p{L}|ñ[^aeiouáéíóú]|iæ$|aè$|è[aeiouáí]|\p{L}º\p{L}|ã[^oeis]/iu;
/** Outside Portuguese "õe" this is Estonian, which has no acute accents. With them, it is the Hungarian ő. */
const HUNGARIAN = { letter: /õ(?!e)/i, company: /[áéíóú]/i };

function isLatinWord(word: string, alphabets: string[]): boolean {
  const extra = word.match(/\P{ASCII}/gu) ?? [];
  if (word.length > 3 && extra.length > word.length * 0.7) return false;
  return alphabets.some((letters) => extra.every((c) => letters.includes(c) || letters.includes(c.toLowerCase())));
}

function isWord(word: string, { letters }: CodePage): boolean {
  // A capital with an accent does not follow a small letter, nor a small one stand among capitals.
  if (/\p{Ll}(?!\p{ASCII})\p{Lu}|\p{Lu}{2}(?![\p{ASCII}ß])\p{Ll}|^(?!\p{ASCII})\p{Ll}\p{Lu}/u.test(word)) return false;
  if (letters === WESTERN && MISPLACED_LETTER.test(word)) return false;
  return letters instanceof RegExp ? letters.test(word) : isLatinWord(word, letters);
}

/** The share of odd-looking words in `text`, which was read as `codePage`: 0 for none, 1 for all. */
export function oddness(text: string, codePage: CodePage): number {
  if (BROKEN.test(text)) return 1;
  const runs = text.split(/[\s!-@[-`{-~]+/).filter((run) => /\P{ASCII}/u.test(run));
  const mayBeHungarian = codePage.letters === WESTERN && HUNGARIAN.company.test(text);
  const odd = runs.filter((run) => {
    if (mayBeHungarian && HUNGARIAN.letter.test(run)) return true;
    const words = run.match(/[\p{L}\p{M}]+/gu)?.filter((word) => /\P{ASCII}/u.test(word) && word[0] !== 'µ') ?? [];
    return MISPLACED_SIGN.test(run) || !words.every((word) => isWord(word, codePage));
  });
  return odd.length / Math.max(runs.length, 1);
}
