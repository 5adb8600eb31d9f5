// A converter or a slip can break a link or a table so that no site renders it. The sender is told what will show.

import type { MarkdownIt, StateCore } from 'markdown-it';
import { envOf } from './state.js';

const LINK_END = /\]\((?:https?:\/\/|#[^\s()]+\)|[^(){}]{1,200}\.(?:md|html?|pdf|png|jpe?g|gif|svg|webp)\))/i;
const TABLE_RULE = /^\|(?: ?:?-{3,}:? ?\|)+$/;

function reportLeftovers(state: StateCore): void {
  for (const { children } of state.tokens) {
    children?.forEach(({ type, content }, index) => {
      if (type !== 'text') return;
      // The address of a broken link has become a link of its own.
      const address = children[index + 1]?.markup === 'linkify' ? (children[index + 2]?.content ?? '') : '';
      const text = content + address;
      const found = LINK_END.exec(text) ?? TABLE_RULE.exec(text.slice(0, 1000));
      // An author who escapes a bracket means to show the markup.
      if (found && children[index - 1]?.type !== 'text_special')
        envOf(state).problems.add('markup', text.slice(Math.max(0, found.index - 20)));
    });
  }
}

export function leftovers(markdown: MarkdownIt): void {
  markdown.core.ruler.after('inline', 'leftovers', reportLeftovers);
}
