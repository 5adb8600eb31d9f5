// A file in a legacy code page does not say which. Each reading is judged by whether its words could be words.
import iconv from 'iconv-lite';
import type { Steps } from './encoding-steps.js';

const WESTERN = [
  'àâæçéèêëîïôœùûüÿ',
  'äöüßé',
  'áéíóúñüç',
  'áàâãçéêíóôõúü',
  'àèéìíòóùúçïü',
  'åäöéü',
  'æøåéüö',
  'äöõüšž',
  'áðéíóúýþæöø',
  'áéíóúöüšž',
];
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýžöü', 'áäčďéíĺľňóôŕšťúýž', 'áéíóöőúüű', 'čćđšž', 'ăâîşţșț', 'äöüßé', 'çë'];
const TURKISH = ['çğıİöşüâîû'];
const BALTIC = ['ąčęėįšųūž', 'āčēģīķļņšūž', 'äöõüšž'];
const CYRILLIC = /^[а-яёіїєґўђјљњћџѓќѕ]+$/iu;
/** A final sigma ends a word. */
const GREEK = /^(?!.*ς.)\p{sc=Greek}+$/u;
const JAPANESE = /^[\p{sc=Han}\u3041-\u30ff]+$/u;

export interface CodePage {
  name: string;
  /** For Latin script, each language's extra letters. For others, what a word looks like. */
  letters: string[] | RegExp;
  /** The bytes, in hexadecimal, of the everyday characters among its many thousands. */
  everyday?: RegExp;
  /** It is among the choices, but too seldom met to be taken without asking. */
  rare?: boolean;
}

/** Windows-1252 comes first, as by far the most common. */
export const CODE_PAGES: CodePage[] = [
  { name: 'windows-1252', letters: WESTERN },
  { name: 'windows-1250', letters: CENTRAL },
  { name: 'iso-8859-2', letters: CENTRAL },
  { name: 'windows-1254', letters: TURKISH },
  { name: 'windows-1257', letters: BALTIC },
  { name: 'macintosh', letters: WESTERN },
  { name: 'cp850', letters: WESTERN },
  { name: 'cp852', letters: CENTRAL },
  { name: 'windows-1251', letters: CYRILLIC },
  { name: 'koi8-r', letters: CYRILLIC },
  { name: 'cp866', letters: CYRILLIC },
  { name: 'windows-1253', letters: GREEK },
  { name: 'windows-1255', letters: /^(?!.*[ךםןףץ]\p{L})\p{sc=Hebrew}+$/u },
  { name: 'windows-1256', letters: /^\p{scx=Arabic}+$/u },
  { name: 'windows-874', letters: /^(?![\p{M}ะาำ])\p{sc=Thai}+(?<![เ-ไ])$/u },
  { name: 'shift_jis', letters: JAPANESE, everyday: /^(?:8[1-389a-f]|9[0-8])/ },
  { name: 'euc-jp', letters: JAPANESE, everyday: /^(?:a[145]|[bc])/ },
  { name: 'gb18030', letters: /^\p{sc=Han}+$/u, everyday: /^(?:(?:[bc].|d[0-7])[a-f])/ },
  { name: 'big5', letters: /^\p{sc=Han}+$/u, everyday: /^(?:a[4-9a-f]|b|c[0-6])/ },
  { name: 'euc-kr', letters: /^\p{sc=Hangul}+$/u, everyday: /^(?:(?:b.|c[0-8])[a-f])/ },
  { name: 'iso-8859-15', letters: WESTERN, rare: true },
  { name: 'cp437', letters: WESTERN, rare: true },
  { name: 'cp857', letters: TURKISH, rare: true },
  { name: 'cp775', letters: BALTIC, rare: true },
  { name: 'maccenteuro', letters: CENTRAL, rare: true },
  { name: 'windows-1258', letters: /^(?=.*[a-z])(?:[a-zàáâăèéêíóôơùúưđ]\p{M}?){1,7}$/iu, rare: true },
  { name: 'koi8-u', letters: CYRILLIC, rare: true },
  { name: 'iso-8859-5', letters: CYRILLIC, rare: true },
  { name: 'maccyrillic', letters: CYRILLIC, rare: true },
  { name: 'iso-8859-7', letters: GREEK, rare: true },
  { name: 'cp737', letters: GREEK, rare: true },
];

/** Signs where real text puts them. Any other is a misread letter, as in "£ukasz", "Jos‚" and "Garc’a". */
const PLACED_SIGNS = [
  /(?<=^|\P{L})(?:[\u00a0–—…·•€£¥¢§©®°±×÷½¼¾‰†№«»“”„‘’](?!\p{L})|µ(?=[a-zA-Z]?(?!\p{L})))/u,
  /(?<=\d)(?:[ºª²³]|°[CFNSEW]?)(?!\p{L})|(?<=(?<!\p{L})(?:[NnM]|Sr|Dr)\.?)[ºª°]|(?<=(?<!\p{L})[ck]?m)[²³]/u,
  /(?<=^|\P{L})(?:[«“„‘¿¡](?=\p{Lu})|[«“„‘](?=.{0,200}[»”“’])|[¿¡](?=.{0,200}[?!]))|[»”“’](?!\p{L})(?<=[«“„‘].{1,200})/u,
  /(?<=\p{L}{2})(?:[™®©](?!\p{L})|[\u00a0–—](?=\p{Lu}|\d))|(?<=\p{L}{4})—(?=\p{L}{4})|(?<=l)·(?=l)/u,
  /(?<=(?<!\p{L})(?:[OoDdLlcjmnstCJMNST]|qu|\p{L}{1,4}ll))[’´](?=\p{L})|(?<!Ll?u)[’´](?=(?:s|t|d|ll|re|ve|m)(?!\p{L}))|(?<=s)’(?!\p{L})/u,
  /[\u00a0–—…](?<=(?:^|[ "“‘])[a-z]{2,20}.)|(?<=[”»])[\u00a0–—]/u,
  /[\u3000-\u3002「」・（），：،؛؟׳״\u200c-\u200f]/u,
  // Passing over ASCII at once saves trying each look-behind at every place.
].map(({ source }) => new RegExp(`(?=\\P{ASCII})(?:${source})`, 'gmu'));

/** Prose has punctuation in more places than a list of names does. */
const PROSE_SIGN = /[\u00a0\u00ad–—…’´•·°€™®©]|[«»“”„‘£§²³½¼¾×ºª](?!\p{L})|(?<!\p{L})[«»“„‘¿¡µ]/gu;

/**
 * Western letters where Western names seldom have them. The same bytes are everyday letters further east: Vìra is
 * Věra, Petroviæ is Petrović, Rûta is Rūta, and Ayþe is Ayşe.
 */
const UNUSUAL_IN_THE_WEST = new RegExp(
  [
    /[ðþýÿ]|ì.|^à.|æ(?:[aeiouw]|$)|[aeiou]æ|œ(?!u|il)|(?<!u)ã(?![oe]|s$)|ñ(?![aeiouáéíóú])|ç(?![aeiouãõâôéíóúüö]|$)/u,
    /ê(?!s?$|[tvmnl]e|n[ci][aeio]|tr|che?$|qu|a$)|â(?!n(?!is|e)|m|t[er]|ce|ch|g)|(?<![ao])î(?!le$)|î(?![tncl])/u,
    /[aeo]è.|è(?![^aeiouyk]{1,3}e|s$|que|$)|[aeinj]è$|[aeiouáí]ø|[pbtvdk]ø[ei].|ø(?:[aouáí]|[ei](?=[^ns]..))/u,
    /(?<![aeiou])ë(?<!ontë|omë)|(?<![aoeu])ï|ï(?:a?$|[oáu])|[aeiouáéí]ò|ò[aeiouáð]|ù.|nù|(?<!o)û(?!(?:l|r$|re))/u,
    /[aeiouy]ä[skc]|eä$|[aoi]å|[^nrl]ç$|[tkvn]ì$/u,
    /õ(?![eiau]|n[ui]|ld|rv|mm)|(?<=[^aeiouáéíóúäöõü])[šž](?![aeiouáéíóúäöõü])/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'u',
);
/** A capital with an accent does not follow a small letter, nor a small one stand among capitals. */
const WRONG_CASE =
  /\p{Ll}(?!\p{ASCII})\p{Lu}|\p{Lu}{2}(?![\p{ASCII}ß])\p{Ll}|^(?!\p{ASCII})\p{Ll}\p{Lu}|\p{Lu}(?!\p{ASCII})\p{Lu}\p{Ll}/u;

function isUnusualInTheWest(word: string): boolean {
  // DOS code pages have capitals where Windows-1252 has š and ž.
  return /^[šž]/.test(word) || UNUSUAL_IN_THE_WEST.test(word.toLowerCase());
}

function isWord(word: string, { name, letters, everyday }: CodePage): boolean {
  if (WRONG_CASE.test(word.replace(/^(Mc|Mac|[dl])(?=\p{Lu})/u, ''))) return false;
  if (everyday && word.length > 2 && ![...word].some((c) => everyday.test(iconv.encode(c, name).toString('hex'))))
    return false;
  if (letters instanceof RegExp) return letters.test(word);
  const extra = word.match(/\P{ASCII}/gu) ?? [];
  if (word.length > 1 && extra.length > word.length * 0.8) return false;
  return letters.some((alphabet) => extra.every((c) => alphabet.includes(c) || alphabet.includes(c.toLowerCase())));
}

/** How a text looks in one code page. Each different word counts once. */
export interface Verdict {
  words: number;
  /** The words that no language of the code page could have. */
  impossible: number;
  /** The words that could be right, but are as likely another code page's. */
  unusual: number;
}

/** Each pattern is a step of its own, because compiling them all takes over 100 ms. */
function* withoutPlacedSigns(text: string): Steps<string> {
  const characters = text.split('');
  for (const pattern of PLACED_SIGNS) {
    for (const { 0: sign, index } of text.matchAll(pattern)) characters.fill(' ', index, index + sign.length);
    yield;
  }
  return characters.join('');
}

export function* judge(text: string, codePage: CodePage, isProse: boolean): Steps<Verdict> {
  const plain = isProse ? text.replace(PROSE_SIGN, ' ') : text;
  const cells = new Set(plain.split(/[\n\t;|]/).filter((cell) => /\P{ASCII}/u.test(cell)));
  const verdict = { words: 0, impossible: 0, unusual: 0 };
  const words = yield* withoutPlacedSigns([...cells].join('\n'));
  for (const word of new Set(words.split(/[^a-zA-Z\P{ASCII}]+/u))) {
    if (!/\P{ASCII}/u.test(word)) continue;
    verdict.words++;
    if (!isWord(word, codePage)) verdict.impossible++;
    else if (codePage.letters === WESTERN && isUnusualInTheWest(word)) verdict.unusual++;
    if (verdict.words % 64 === 1) yield;
  }
  return verdict;
}
