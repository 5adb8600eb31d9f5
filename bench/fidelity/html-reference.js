import { isInternal, targetOf, urlOf } from './site.js';
import { lettersOf, textOf, withDefaults } from './words.js';

/** An inline SVG that is smaller than this, in pixels, is an icon. */
const ICON_SIZE = 48;

/** A formula's command may be written as the symbol that it stands for. */
const TEX_COMMAND = /\\[a-z]+/i;

function lowestContrasts(runs) {
  const lowest = new Map();
  for (const { text, contrast } of runs.filter(({ shown, folded }) => shown || folded)) {
    const key = lettersOf(text) || text;
    if (contrast) lowest.set(key, Math.min(contrast, lowest.get(key) ?? contrast));
  }
  return lowest;
}

/** What the mail of an HTML page must hold and must not, from the views of that page. */
export function htmlReference({ wide, narrow, dark }, path) {
  // What the page itself shows at only one of the two widths may be kept or left out.
  const required = (kind) =>
    wide[kind].filter((item, index) => item.shown && narrow[kind][index].shown && !item.optional);
  const isAllowed = (run, index) => run.shown || run.folded || narrow.runs[index].shown || dark.runs[index].shown;
  const allowed = textOf(wide.runs.filter(isAllowed));
  const commented = wide.comments.flatMap((comment) => comment.split(/<[^>]*>/));
  return {
    phrases: required('runs').flatMap(({ text, code }) => (code ? text : withDefaults(text).split(TEX_COMMAND))),
    links: required('links').filter(
      ({ url }) => /^(https?|mailto|tel):/.test(url) && targetOf(url) !== targetOf(urlOf(path)),
    ),
    images: required('images').filter(({ url, ratio, size }) =>
      url === undefined ? size >= ICON_SIZE : size > 1 && (ratio || (url.startsWith('http') && !isInternal(url))),
    ),
    hidden: [
      ...wide.runs.filter((run, index) => !isAllowed(run, index)).map(({ text }) => ({ text, codes: ['css-missing'] })),
      ...commented.map((text) => ({ text, codes: [] })),
    ],
    allowed: [allowed, ...wide.labels, ...wide.links.map(({ url }) => url)].join(' '),
    literal: allowed,
    titles: wide.titles,
    contrasts: {
      light: lowestContrasts([...wide.runs, ...narrow.runs, ...wide.generated]),
      dark: lowestContrasts([...dark.runs, ...dark.generated]),
    },
  };
}
