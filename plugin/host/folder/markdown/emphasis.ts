// CommonMark wants a space after `**` that closes at a punctuation mark. Chinese, Japanese and Korean put none there.

import type { MarkdownIt } from 'markdown-it';

const EAST_ASIAN = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}\uff01-\uff60]/u;

export function emphasisWithoutSpaces({ inline }: MarkdownIt): void {
  inline.State = class extends inline.State {
    override scanDelims(start: number, canSplitWord: boolean) {
      const run = super.scanDelims(start, canSplitWord);
      // A single star is often a footnote's mark.
      if (!canSplitWord || run.length < 2) return run;
      const sides = this.src.charAt(start - 1) + this.src.charAt(start + run.length);
      const isBetweenWords = start + run.length < this.posMax && /^\S\S$/.test(sides);
      return isBetweenWords && EAST_ASIAN.test(sides) ? { ...run, can_open: true, can_close: true } : run;
    }
  };
}
