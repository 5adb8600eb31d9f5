import type { Token } from 'markdown-it';
import { escapeHtml } from '../../../base/text/escape.js';
import type { Problems } from '../problems.js';

/** The site runs or draws these, whereas a mail can only show their source. */
const RUN_BY_SITE =
  /^(mermaid|dataview(js)?|query|tasks|base|plantuml|puml|kroki|diagram|chart|goat|geojson|topojson|stl|mdx-code-block|ad-.+|button|meta-bind.*|leaflet|tracker|excalidraw|eval-rst)$/;
const UNCOLOURED = /^(|math|text|txt|plain|plaintext|none)$/;
const SIMILAR: Record<string, string> = { vue: 'xml', svelte: 'xml', mdx: 'markdown', json5: 'json' };
/** Every span gets its style inlined, so only these few kinds are coloured. */
const COLOURS: Record<string, string> = {
  keyword: 'keyword',
  name: 'keyword',
  deletion: 'keyword',
  string: 'string',
  addition: 'string',
  number: 'value',
  literal: 'value',
  comment: 'comment',
};
/** Some grammars take quadratic time, and Gmail clips a long mail. Code beyond these limits stays plain. */
const MOST = { block: 5000, line: 400, spans: 300, milliseconds: 200 };

function fewerSpans(html: string): string {
  const kept: boolean[] = [];
  return html.replace(/<span class="(?:hljs-)?([\w-]+)[^"]*">|<\/span>/g, (tag, scope?: string) => {
    if (!scope) return kept.pop() ? tag : '';
    const colour = COLOURS[scope];
    kept.push(!!colour);
    return colour ? `<span class="code-${colour}">` : '';
  });
}

/** Wiki.js stores a drawing as its SVG in base64. */
function drawingIn({ content }: Token): string | undefined {
  const data = content.replace(/\s/g, '');
  const isSvg = /^<(svg|\?xml)/.test(Buffer.from(data.slice(0, 8), 'base64').toString()) && !/[^\w+/=]/.test(data);
  return isSvg ? `<p><img src="data:image/svg+xml;base64,${data}" alt=""></p>\n` : undefined;
}

/** Replaces each fence with its HTML: a title if it has one, and the code in colour if its language is known. */
export async function renderFences(tokens: Token[], problems: Problems): Promise<void> {
  let spans = 0;
  let milliseconds = 0;
  for (const token of tokens.filter(({ type }) => type === 'fence')) {
    const info = token.info.trim().slice(0, 300);
    const language = /^(?:\{ *\.?)?([\w+#-]*)/.exec(info)?.[1]?.toLowerCase() ?? '';
    const drawing = language === 'diagram' && drawingIn(token);
    if (drawing) {
      Object.assign(token, { type: 'html_block', content: drawing });
      continue;
    }
    const titled = /\b(?:title|filename)[=:](?:"([^"]*)"|'([^']*)'|(\S+))|\s\[(.+)\]/.exec(info);
    const title = titled?.slice(1).find(Boolean);
    const snippet = /^[ \t]*--8<--.*/m.exec(token.content)?.[0];
    if (RUN_BY_SITE.test(language) || snippet) problems.add('template', snippet ?? `\`\`\`${language}`);

    // VitePress takes these marks out of the code.
    const code = token.content.replace(/ ?(?:\/\/|#) \[!code [\w+:-]+\]$/gm, '');
    let html = escapeHtml(code);
    const isSmall = code.length <= MOST.block && code.split('\n').every(({ length }) => length <= MOST.line);
    if (!UNCOLOURED.test(language) && isSmall && spans < MOST.spans && milliseconds < MOST.milliseconds) {
      const { default: highlighter } = await import('highlight.js/lib/common');
      const name = Object.hasOwn(SIMILAR, language) ? (SIMILAR[language] ?? '') : language;
      const started = performance.now();
      if (highlighter.getLanguage(name)) html = fewerSpans(highlighter.highlight(code, { language: name }).value);
      milliseconds += performance.now() - started;
      spans += html.split('</span>').length - 1;
    }
    if (language) token.attrJoin('class', `language-${language}`);
    const classes = token.attrGet('class');
    token.type = 'html_block';
    token.content =
      (title ? `<p class="code-title"><code>${escapeHtml(title)}</code></p>\n` : '') +
      `<pre><code${classes ? ` class="${escapeHtml(String(classes))}"` : ''}>${html}</code></pre>\n`;
  }
}
