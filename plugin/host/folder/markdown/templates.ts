import { escapeHtml } from '../../../base/text/escape.js';
import type { Problems } from '../problems.js';
import { formulaAt } from './math.js';
import { mediaTag } from './media-tags.js';
import { type Layout, type Next, type Replacement, replaceInProse } from './prose.js';
import { boxShortcode } from './shortcodes.js';

const MARKS =
  /\/?\{[{%]|%(?:base|image)_url%|<%[=*-]?|<Badge |@site\/|(?<=\]\()@\/|^[ \t]{0,40}(?:-+8<-+|<<< )|\{!|\{\* |\*\|(?=[A-Z][A-Z_:])|\$|\\[([]/;
const ENDS = new Map([
  ['{{', /\}\}/g],
  ['{%', /%\}/g],
  ['<%', /%>/g],
  ['{!', /!\}/g],
  ['{*', /\*\}/g],
  ['*|', /\|\*/g],
  ['<B', /\/>/g],
]);
const END_OF_RAW = /\{%-? *endraw *-?%\}/g;
const END_OF_CODE = /\{%-? *endhighlight[\w ]{0,30}-?%\}|\{\{[<%] *\/ *highlight *[>%]\}\}/g;
const END_OF_CAPTURE =
  /\{%-? *endcapture *-?%\}(?:\s{0,80}(?<figure><figure>)?\s{0,80}\{\{ *(?<shown>[\w-]+) *(?:\| *(?:markdownify|remove: *["']<\/?p>["']) *)*\}\})?/g;
/** Jekyll's way to have an included file read as Markdown. */
const CAPTURED_TAG =
  /^\{% *capture +([\w-]+) *%\}\s*(\{%[^%]*%\})\s*\{% *endcapture *%\}\s*\{\{ *\1 *\| *markdownify *\}\}/;
const END_OF_BUTTON = /\{\{[<%] *\/ *(?:button|btn) *[>%]\}\}/g;
const FILE = String.raw`["']?([^\s"'{}:]+\.md)["']?`;
const INCLUDE = new RegExp(
  String.raw`^(?:\{%-? *include(?:_relative|-markdown)? +${FILE} *-?%\}|-+8<-+ +${FILE}|\{! *${FILE} *!\})$`,
);
const LONGEST_TAG = 600;

function argument(tag: string, name: string): string {
  return new RegExp(`\\b${name}="([^"]*)"`).exec(tag)?.[1] ?? '';
}

function address(path: string): string {
  return path.replaceAll(' ', '%20');
}

/** What a tag stands for, if that can be told without the site's own settings. */
function resolve(tag: string, title: string): string | undefined {
  const inside = tag.replace(/^\{[{%][<%-]?|[>%-]?[%}]\}$/g, '').trim();
  if (/^(site\.(baseurl|url|github\.url|BASE_PATH)|base_url|\.Site\.BaseURL)$/.test(inside)) return '';
  if (/^(page(\.meta)?|\$frontmatter)\.title$/.test(inside)) return escapeHtml(title);
  const filtered =
    /^(["'])([^"']*)\1 *\| *(?:relative_url|absolute_url|url|relURL|absURL|prepend: *site\.baseurl)$/.exec(inside);
  if (filtered) return address(filtered[2]?.replace(/^(?!\/|https?:)/, '/') ?? '');
  const markdown = /^(["'])([^"']*)\1 *\| *markdownify$/.exec(inside)?.[2];
  if (markdown !== undefined) return markdown;
  const [, kind, path = ''] = /^(link|post_url|ref|relref) +(?:path=)?["']?([^"'{}]+)["']?$/.exec(inside) ?? [];
  if (kind) return address(kind.endsWith('ref') ? path : `/${path.replace(/^\//, '')}`);
  if (tag.startsWith('<Badge') && argument(tag, 'text')) return `<small>(${escapeHtml(argument(tag, 'text'))})</small>`;
  // GitBook puts these around a link or a fence, which stands as well without them.
  if (/^(content-ref url=|code \w+="|end(content-ref|code|embed|file)$)/.test(inside)) return '';
  return mediaTag(inside);
}

function isAloneOnLine(text: string, start: number, end: number): boolean {
  return (
    /(^|\n)[ \t>]*$/.test(text.slice(Math.max(0, start - 50), start)) && /^[ \t]*(\n|$)/.test(text.slice(end, end + 50))
  );
}

/** A line that only includes another Markdown file is an embed. links.ts puts the line back if there is no such page. */
function included(text: string, index: number): Replacement {
  const ahead = text.slice(index, index + LONGEST_TAG);
  const captured = CAPTURED_TAG.exec(ahead);
  const line = captured?.[0] ?? ahead.split('\n', 1)[0] ?? '';
  const tag = captured?.[2] ?? line.trim();
  const path = INCLUDE.exec(tag)?.slice(1).find(Boolean);
  if (!path || !isAloneOnLine(text, index, index + line.length)) return undefined;
  const [indent, name, typed] = [/^\s*/.exec(line)?.[0], escapeHtml(path), escapeHtml(tag)];
  const link = `<a href="${address(name)}" data-wiki="${name}" data-embed data-typed="${typed}">…</a>`;
  return { text: indent + link, end: index + line.length };
}

/** Resolves the common tags of Jekyll, Hugo and their like, and reports the others, which stay as typed. */
export function resolveTemplates(layout: Layout, title: string, problems: Problems): string {
  const { text, blocks } = layout;

  /** What stands in for the closing tag at each place, and for what goes with it. */
  const closings = new Map<number, Replacement>();

  /** A pair of tags that only wraps what is between them: a button, or a capture that is shown at once. */
  function wrapper(tag: string, after: number, next: Next): Replacement {
    const captured = /^\{%-? *capture +([\w-]+) *-?%\}$/.exec(tag)?.[1];
    const href =
      /^\{\{[<%] *(button|btn)\s/.test(tag) && ['href', 'link', 'url'].map((name) => argument(tag, name)).find(Boolean);
    const close = captured ? next(END_OF_CAPTURE, after) : href && next(END_OF_BUTTON, after);
    if (!close || (captured && close.groups?.shown !== captured) || (href && close.index - after > LONGEST_TAG))
      return undefined;
    closings.set(close.index, {
      text: href ? '</a>' : close.groups?.figure ? '\n\n<figure>' : '',
      end: close.index + close[0].length,
    });
    return { text: href ? `<a href="${escapeHtml(href)}">` : '', end: after };
  }

  function enclosed(tag: string, after: number, next: Next): Replacement {
    const language = /^\{[{%][<%-]? *highlight +"?([\w+#-]+)/.exec(tag)?.[1];
    const close = language ? next(END_OF_CODE, after) : /^\{%-? *raw *-?%\}$/.test(tag) && next(END_OF_RAW, after);
    if (!close) return undefined;
    const inside = text.slice(after, close.index);
    const end = close.index + close[0].length;
    if (!language) return { text: inside, end };
    const code = inside.replace(/\{%-? *(end)?raw *-?%\}/g, '');
    if (!blocks) return { text: `<pre><code>${escapeHtml(code.trim())}</code></pre>`, end };
    return {
      text: code.includes('\n')
        ? `~~~~~~${language}${code.replace(/^(?!\n)/, '\n')}${/\n *$/.test(code.slice(-80)) ? '' : '\n'}~~~~~~`
        : `\`\` ${code.trim()} \`\``,
      end,
    };
  }

  return replaceInProse(layout, MARKS, (mark, index, next) => {
    const after = index + mark.length;
    if (/^[$\\]/.test(mark)) {
      const end = index + (formulaAt(text, index)?.length ?? 0);
      return end > index ? { text: text.slice(index, end), end } : undefined;
    }
    if (mark === '%base_url%') return { text: text[after] === '/' ? '' : '/', end: after };
    if (mark === '%image_url%') return { text: '/images', end: after };
    if (mark.startsWith('@')) return { text: /[("']/.test(text.charAt(index - 1)) ? '/' : mark, end: after };
    const embed = blocks && included(text, index);
    if (embed) return embed;
    const slash = mark.startsWith('/') ? '/' : '';
    const start = index + slash.length;
    const ending = ENDS.get(text.slice(start, start + 2));
    if (!ending) {
      problems.add(
        'template',
        text
          .slice(index, index + 80)
          .split('\n')[0]
          ?.trim() ?? '',
      );
      return undefined;
    }
    const close = next(ending, after);
    if (!close) return undefined;
    const end = close.index + close[0].length;
    const tag = text.slice(start, Math.min(end, start + LONGEST_TAG));
    const whole = closings.get(start) ?? wrapper(tag, end, next) ?? enclosed(tag, end, next);
    if (whole) return { ...whole, text: slash + whole.text };
    const value = tag.length < LONGEST_TAG ? resolve(tag, title) : undefined;
    if (value !== undefined) return { text: (value || text.charAt(end)).startsWith('/') ? value : slash + value, end };
    // The parser has rules of its own for these.
    if (/^\{\{[<%] ?toc ?[>%]\}\}$/.test(tag) || (blocks && boxShortcode(tag) && isAloneOnLine(text, start, end)))
      return undefined;
    problems.add('template', tag);
    // Without a space after it, the "<" would open a tag.
    return /^\{\{<\S/.test(tag) ? { text: `${slash}{{&lt;`, end: start + 3 } : undefined;
  });
}

/** Jekyll and Hugo read their tags in code too, so authors escape them there, and the escapes are not shown. */
export function unescapeCode(code: string): string {
  const plain = code.replace(/\{\{([<%])\/\*/g, '{{$1').replace(/\*\/([>%])\}\}/g, '$1}}');
  return /\{%-? *endraw/.test(plain)
    ? plain.replace(/^\{%-? *(end)?raw *-?%\}\n|\{%-? *(end)?raw *-?%\}/gm, '')
    : plain;
}
