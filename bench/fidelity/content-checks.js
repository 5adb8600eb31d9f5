// Each check gives faults. A fault's `codes` are the warnings that would tell the sender of it.
import { posix } from 'node:path';
import { decoded, fileAt, isInternal, SITE, targetOf } from './site.js';
import { countIn, lettersOf, missingFrom, textOf } from './words.js';

/** A hidden phrase with fewer letters than this is too likely to be in the mail by chance. */
const SHORTEST_HIDDEN = 6;
const TEMPLATE = /\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}|\{\/\*|%base_url%/g;
const MARKUP = new RegExp(
  [
    /!?\[\[[^\]]+\]\]|\]\([^)]+\)|\[![\w-]+\]|\[\^\w+\]|\[TOC\]|^\[[ xX]\] /,
    /^(:::|!!! |\?\?\?\+? \w|=== "|#{1,6} \S|#{2,6}\w|```|\+\+\+$)|\| *:?-{3,}:? *\|/,
    /\*\*\S[^*]*\*\*|~~\S[^~]*~~|==[^\s=]([^=]*[^\s=])?==|%%|\$\$|\\(begin|frac)\{/,
    /\{: ?[.#\w][^}]*\}|\{ ?[.#][a-z][^}]*\}|(?<![\w:]):[a-z][a-z_-]{2,}:(?![\w:])| \^[a-z\d]{6}$/,
    /<!--|<\/[a-zA-Z][\w:]*>|<(br|img|div|span|a)\b[^>]*>|&(nbsp|amp|lt|gt|quot);/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

const faultsOf = (kind, examples, codes = []) => examples.map((example) => ({ kind, example, codes }));
const shown = (items) => items.filter((item) => item.shown);

function lostWords({ reference, views, mail }) {
  const text = [textOf(shown(views.wide.runs)), ...views.wide.images.map(({ alt }) => alt)].join(' ');
  const lost = missingFrom(text, reference.phrases);
  // The text part may wrap a table's cells side by side, so it is searched word by word.
  const words = [
    ...reference.phrases.filter((phrase) => !lost.includes(phrase)),
    ...reference.images.map(({ alt }) => alt),
  ].flatMap((phrase) => phrase.split(/[^\p{L}\p{N}\p{M}]+/u));
  return [
    ...faultsOf('words lost', lost, ['content-lost']),
    ...faultsOf('words not in the text part', missingFrom(mail.text, [...new Set(words)]), ['content-lost']),
  ];
}

function lostLinks({ reference, views, mail, dir }) {
  const inMail = shown(views.wide.links);
  const text = decoded(mail.text);
  return reference.links.flatMap((link) => {
    // A link that leads nowhere on the page may have been pointed at the file that it names.
    const hasTarget = link.url && (!isInternal(link.url) || fileAt(dir, link.url));
    const kept = inMail.filter((other) =>
      hasTarget
        ? targetOf(other.url) === targetOf(URL.parse(link.url)?.href ?? link.url)
        : lettersOf(other.text).includes(lettersOf(link.text)),
    );
    if (!kept.length) return faultsOf('link lost', [link.url ?? link.text], ['content-lost', 'link-missing']);
    const isInText = ({ url, written }) =>
      written.startsWith('#') ||
      [url, written].some((form) => text.includes(targetOf(form).replace(/^(mailto:|tel:|https?:\/\/)/, '')));
    return lettersOf(link.text) && !kept.some(isInText) ? faultsOf('link not in the text part', [kept[0].url]) : [];
  });
}

/** An embedded image has lost its address, so it is recognised by its proportions. An SVG may have none of its own. */
function lostImages({ reference, views }) {
  const left = shown(views.wide.images);
  const fits = (image, other) =>
    image.url?.startsWith('http') && !isInternal(image.url)
      ? decoded(other.url ?? '') === decoded(image.url)
      : other.ratio && (!image.ratio || /\.svg$/i.test(image.url) || Math.abs(other.ratio / image.ratio - 1) < 0.05);
  const lost = reference.images
    .toSorted((a, b) => Boolean(b.ratio) - Boolean(a.ratio))
    .filter((image) => {
      const index = left.findIndex((other) => fits(image, other));
      if (index >= 0) left.splice(index, 1);
      return index < 0;
    });
  const names = lost.map(({ url, name }) => url ?? name ?? 'an inline SVG');
  return faultsOf('image lost', names, ['image-missing', 'image-budget', 'content-lost']);
}

function hiddenShown({ reference, views, mail, frame }) {
  const allowed = lettersOf([reference.allowed, mail.subject, frame].join(' '));
  const parts = [
    textOf(shown(views.wide.runs)),
    textOf(shown(views.bare.runs)),
    mail.text.replace(/https?:\S+/g, ''),
  ].map(lettersOf);
  return reference.hidden.flatMap(({ text, codes }) => {
    const key = lettersOf(text);
    const isShown = key.length >= SHORTEST_HIDDEN && parts.some((part) => countIn(part, key) > countIn(allowed, key));
    return isShown ? faultsOf('hidden text shown', [text], codes) : [];
  });
}

function markupShown({ reference, views }) {
  const prose = shown(views.wide.runs).filter(({ code, text }) => !code && !/^https?:\/\/[^\s{]+$/.test(text));
  const find = (pattern) =>
    prose.flatMap(({ text }) =>
      text.match(pattern)?.some((found) => !reference.literal.includes(found)) ? text.slice(text.search(pattern)) : [],
    );
  return [
    ...faultsOf('template syntax shown', find(TEMPLATE), ['template-syntax']),
    ...faultsOf('markup shown', find(MARKUP)),
  ];
}

function deadLinks({ views, dir }) {
  const isDead = ({ url, written }) => {
    if (written.startsWith('#'))
      return (
        written.length > 1 && ![written, decoded(written)].some((form) => views.wide.anchors.includes(form.slice(1)))
      );
    if (!URL.canParse(written)) return true;
    return isInternal(url) && targetOf(url) !== SITE && !fileAt(dir, url);
  };
  return faultsOf(
    'dead link',
    shown(views.wide.links)
      .filter(isDead)
      .map(({ written }) => written),
    ['link-missing'],
  );
}

function poorSubject({ reference, mail: { subject }, path }) {
  const name = path.replace(/\.\w+$/, '');
  const key = lettersOf(subject);
  const isTitle = reference.titles.some((title) => lettersOf(title) === key);
  const isPath = !isTitle && (subject === path || (subject.includes('/') && name.includes(subject)));
  const ignoresTitle =
    key === lettersOf(posix.basename(name)) &&
    reference.titles.length > 0 &&
    !reference.titles.some((title) => lettersOf(title).includes(key));
  return !subject.trim() || isPath || ignoresTitle || /[¶\uE000-\uF8FF]/.test(subject)
    ? faultsOf('poor subject', [subject])
    : [];
}

/** A page that a script or a theme draws has nothing to compare, and its mail is not right for that. */
function nothingShown({ views, mail, frame }) {
  const letters = lettersOf(textOf(shown(views.wide.runs))).replace(lettersOf(mail.subject), '');
  const isEmpty =
    letters.length <= lettersOf(frame).length &&
    !shown(views.wide.images).length &&
    mail.codes.includes('content-lost');
  return isEmpty ? faultsOf('nothing shown', [mail.subject], ['content-lost']) : [];
}

export const CONTENT_CHECKS = [
  nothingShown,
  lostWords,
  lostLinks,
  lostImages,
  hiddenShown,
  markupShown,
  deadLinks,
  poorSubject,
];
