// Reads the source with patterns of its own, so that a fault of the product's parser is not repeated here.
import { decoded } from './site.js';
import { withDefaults } from './words.js';

const FRONT_MATTER = [
  /^\s*---[ \t]*\n(?=(?:\s*#[^\n]*\n)*?\s*["']?[\w-]+[\w "']*:).*?\n(?:---|\.\.\.)[ \t]*(?:\n|$)/s,
  /^\s*(\+\+\+|;;;)\n.*?\n\1[ \t]*(?:\n|$)/s,
  /^\{\s*\n\s*".*?\n\}[ \t]*\n/s,
  /^(?=(?:.+\n)*title:)(?:[\w-]+:.*\n){2,}\n/i,
];
const FENCE =
  /^[ \t>]*(?<fence>`{3,}|~{3,})(?<info>[^`\n]*)\n(?<block>.*?)(?:^[ \t>]*\k<fence>[`~]*[ \t]*$|(?![\s\S]))/;
const CODE_SPAN = /(?<ticks>`+)(?<span>(?:(?!\n\n).)+?)\k<ticks>/;
const COMMENT = /<!--(?<html>.*?)-->|%%(?<obsidian>.*?)%%|^\[[^\]\n]*\]: *(?:#|<>) +(?<label>[^\n]*)/;
const TEMPLATE_COMMENT =
  /(?<template>\{%-? *comment *-?%\}.*?\{%-? *endcomment *-?%\}|\{\{?-? ?\/\*.*?\*\/ ?-?\}\}?|\{#\s.*?#\})/;
/** One pattern, because whichever starts first decides: a comment in code is shown, and code in a comment is not. */
const CODE_OR_COMMENT = new RegExp(
  [FENCE, CODE_SPAN, COMMENT, TEMPLATE_COMMENT].map(({ source }) => source).join('|'),
  'gms',
);

const TARGET = String.raw`\(\s*(<[^>]*>|(?:[^()\s]|\([^()]*\))*)(?:[^()]|\([^()]*\))*\)`;
const IMAGE = new RegExp(String.raw`!\[([^\[\]]*)\]${TARGET}`, 'g');
const LINK = new RegExp(String.raw`\[((?:[^\[\]]|\[[^\[\]]*\])*)\]${TARGET}`, 'g');
const CONTENTS = /\[\[?_?toc_?\]\]?|^.*\n\{:toc\}/gim;

/** Letters that are syntax, and so need not be shown. */
const SYNTAX = [
  /<(script|style|svg|select|textarea)\b.*?<\/\1>/gis,
  /<\/?[a-z][\w:-]*(\s[^<>]*)?\/?>/gi,
  /\{\{.*?\}\}|\{%.*?%\}|\{:? *[.#:][^{}\n]*\}|\{:? *[\w-]+=[^{}\n]*\}/gs,
  /\$\$.*?\$\$|\$[^\s$][^$\n]*\$|\\[a-z]+/gis,
  /^ *\*?\[[^\]^]+\]:.*|\[\^[^\]]+\]|(?<=\])\[[^\]]*\]|\[![\w|-]+\]|\[[xX]\]/gm,
  /^[ \t>]*(!!!|\?\?\?\+?|:::+) *[\w-]*( inline( end)?)?|^[ \t>]*([*+-] +)?\d+[.)] |^(import .* from .*|--8<--.*)/gm,
  /:[a-z\d_+-]+:|&#?\w+;| \^[\w-]+$|\((c|r|tm)\)/gim,
];

/** "<user name>" is words, unless something closes it or it is a tag that needs no closing. */
function withPlaceholders(prose) {
  return prose.replace(
    /(?<=\S *)<(?!(?:a|b|br|hr|p|li|t[dhr]|d[dt]|wbr|img|input|center|font)\b)(\w+)[\w ]*>/gi,
    (tag, name) => (prose.toLowerCase().includes(`</${name.toLowerCase()}`) ? tag : `¦${tag.slice(1, -1)}¦`),
  );
}

function separate(body) {
  const code = [];
  const hidden = [];
  const prose = body.replace(CODE_OR_COMMENT, (...match) => {
    const { info, block, span, html, obsidian, label, template } = match.at(-1);
    // Wiki.js shows this fence as the picture that it encodes.
    if (info?.trim() === 'diagram') return '![](diagram.svg)';
    const comment = html ?? obsidian ?? label ?? template?.replace(/\{%.*?%\}/g, '');
    if (comment === undefined) code.push(...(block ?? span).replace(/\[!code [^\]]*\]/g, '').split('\n'));
    else hidden.push(...comment.split('\n').map((text) => ({ text, codes: template ? ['template-syntax'] : [] })));
    return ' ¦ ';
  });
  return { prose, code, hidden };
}

function takeLinksAndImages(prose, isUnwritten) {
  const links = [];
  const images = [];
  const outside = (target) =>
    /^<?(https?:\/\/[^>]+)/
      .exec(target)?.[1]
      .replaceAll('&amp;', '&')
      .replace(/\\(?=[^\w\s])/g, '');
  function takeImage(alt, target, url = outside(target)) {
    if (!target || /\.(pdf|mp[34]|webm|ogg)$|#(only-dark|gh-dark-mode-only)$/i.test(target)) return '¦';
    images.push({ url, name: decoded(target), alt: alt.split('|')[0], ratio: null });
    return '¦';
  }
  function takeLink(text, target) {
    links.push({ url: outside(target), text: text.replace(SYNTAX[1], '').replace(SYNTAX.at(-1), '¦').split('¦')[0] });
    return `¦${text}¦`;
  }
  const rest = prose
    .replace(CONTENTS, '¦')
    .replace(/!\[\[([^\]]+)\]\]|\[\[([^\]|]+\.(?:png|jpe?g|gif))\]\]/g, (_, embedded, name = embedded) =>
      /\.(png|jpe?g|gif|svg|webp)\b/i.test(name) ? takeImage('', name) : '¦',
    )
    .replace(/<img\b[^>]*\ssrc=["']([^"']+)[^>]*>/gi, (_, target) =>
      takeImage('', target, URL.parse(target.replace(/^\/\//, 'https://').replaceAll('&amp;', '&'))?.href),
    )
    .replace(IMAGE, (_, alt, target) => takeImage(alt, target))
    .replace(LINK, (_, text, target) => takeLink(text, target))
    .replace(/\[\[([^\]]+)\]\]/g, (_, inner) => {
      const text = inner.split(inner.includes('|') ? '|' : /[/#]/).at(-1);
      return isUnwritten(inner.split(/\\?\||#/)[0]) ? `¦${text}¦` : takeLink(text, '');
    });
  return { rest, links, images };
}

/** What the mail of a Markdown page must hold and must not. */
export function markdownReference(file, { isTitledByName, isUnwritten }) {
  const source = file.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const matter = FRONT_MATTER.map((pattern) => pattern.exec(source)?.[0]).find(Boolean) ?? '';
  const { prose, code, hidden } = separate(source.slice(matter.length));
  const { rest, links, images } = takeLinksAndImages(
    withDefaults(withPlaceholders(prose)).replace(/="\{\{<.*?>\}\}/g, '="'),
    isUnwritten,
  );
  const words = SYNTAX.reduce((text, pattern) => text.replace(pattern, '¦'), rest.replace(/https?:\/\/\S+/g, decoded));
  // A record's fields are shown on purpose.
  const settings = /^record:/im.test(matter) ? [] : matter.split('\n').filter((line) => /\w"? *[:=] *\S/.test(line));
  // Where a page is shown under its file's name, one of several level 1 headings is a section's.
  const heading = isTitledByName && prose.match(/^# /gm)?.length > 1 ? undefined : /^\s*# +(.+)/.exec(prose)?.[1];
  return {
    phrases: [...words.split(/[^\p{L}\p{N}\p{M} ,.'’-]+/u), ...code],
    links,
    images,
    hidden: [...hidden, ...settings.map((text) => ({ text, codes: [] }))],
    allowed: [prose, ...code].join(' '),
    literal:
      prose
        .match(/(\\[^\w\s]|&[lg]t;)\S*/g)
        ?.join(' ')
        .replaceAll('\\', '')
        .replaceAll('&lt;', '<')
        .replaceAll('&gt;', '>') ?? '',
    titles: [/^"?title"? *[:=] *(.+)/im.exec(matter)?.[1], heading].filter(Boolean),
    contrasts: { light: new Map(), dark: new Map() },
  };
}
