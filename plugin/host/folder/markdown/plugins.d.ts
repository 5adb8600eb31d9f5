// These packages ship no types.
declare module 'markdown-it-abbr' {
  export default function plugin(markdown: import('markdown-it').MarkdownIt): void;
}
declare module 'markdown-it-deflist' {
  export default function plugin(markdown: import('markdown-it').MarkdownIt): void;
}
declare module 'markdown-it-mark' {
  export default function plugin(markdown: import('markdown-it').MarkdownIt): void;
}
declare module 'markdown-it-emoji/lib/data/full.mjs' {
  const emoji: Record<string, string>;
  export default emoji;
}
