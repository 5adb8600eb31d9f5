import { Parser } from 'htmlparser2';

const LOADS_TYPESETTER = /<script\b[^<>]{0,500}(mathjax|katex)/i;
const VERBATIM = /^(script|style|title|textarea|pre|code|svg|math)$/;
const FORMULA = /\\\((?:[^\\]|\\[^()]){1,2000}\\\)|\\\[(?:[^\\]|\\[^[\]]){1,2000}\\\]|\$\$([^$]{1,2000})\$\$/g;
/** The parser slows down with each element that is open. */
const DEEPEST = 5000;

/** MathJax and KaTeX look for TeX in a page's prose. This marks it as Pandoc does, which the letter shows as code. */
export function markBareFormulas(html: string): string {
  if (!LOADS_TYPESETTER.test(html)) return html;
  const verbatim: boolean[] = [];
  let result = '';
  let done = 0;
  const parser: Parser = new Parser(
    {
      onopentag(tag, attributes) {
        const isMarked = /(^|\s)(math|arithmatex)(\s|$)/.test(attributes.class ?? '') && /^(span|div)$/.test(tag);
        if (verbatim.push(verbatim.at(-1) || isMarked || VERBATIM.test(tag)) > DEEPEST) parser.pause();
      },
      onclosetag: () => verbatim.pop(),
      ontext(text) {
        const start = parser.endIndex + 1 - text.length;
        if (verbatim.at(-1) || !html.startsWith(text, start)) return;
        const marked = text.replace(FORMULA, (typed, tex = typed) => `<span class="math">${tex}</span>`);
        result += html.slice(done, start) + marked;
        done = start + text.length;
      },
    },
    { decodeEntities: false },
  );
  parser.end(html);
  return result + html.slice(done);
}
