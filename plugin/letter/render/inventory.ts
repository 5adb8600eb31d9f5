// Each word, link and image of a page is in the mail, is left out by a documented rule, or is warned of.

import { type AnyNode, type Element, isTag, isText } from 'domhandler';
import { t } from '../../base/i18n.js';
import { oneLine, shorten, someOf } from '../../base/text/wording.js';
import type { Warning } from '../../base/warning.js';
import { hasWords, nodesIn } from './dom.js';

/** Such a link leads nowhere on the page either. */
const NO_TARGET = /^\s*(javascript:|#?$)/i;

function describe(node: AnyNode): string | undefined {
  if (isText(node)) return hasWords(node.data) ? node.data : undefined;
  if (!isTag(node)) return undefined;
  const { href, src, alt } = node.attribs;
  if (node.name === 'img') return alt || src || undefined;
  return /^(a|area)$/.test(node.name) && href && !NO_TARGET.test(href) ? href : undefined;
}

/** What a page holds before any step has changed it. */
export class Inventory {
  readonly #expected = new Map<AnyNode, string>();

  constructor(page: Element) {
    for (const node of nodesIn(page)) {
      const description = describe(node);
      if (description) this.#expected.set(node, description);
    }
  }

  /** For a part that a rule in docs/letter.md leaves out or replaces, or that has a warning of its own. */
  leaveOut(node: AnyNode): [] {
    for (const part of nodesIn(node)) this.#expected.delete(part);
    return [];
  }

  /** The same for one element, while what it holds is still expected. */
  leaveOutTag(element: Element): void {
    this.#expected.delete(element);
  }

  /** `unreadable` is text that is in the mail and cannot be seen. */
  compareWith(mail: Element, unreadable: AnyNode[]): Warning[] {
    const isUnlinked = (node: AnyNode): boolean => isTag(node) && node.name !== 'img' && !node.attribs.href;
    const present = new Set(nodesIn(mail).filter((node) => !isUnlinked(node)));
    for (const node of unreadable) present.delete(node);
    const lost = [...this.#expected].filter(([node]) => !present.has(node));
    if (!lost.length) return [];
    const examples = someOf([...new Set(lost.map(([, text]) => `"${shorten(oneLine(text), 60)}"`))]);
    const message = t('Some text, links or images of the page will not show in the mail: {examples}.', { examples });
    return [{ code: 'content-lost', message }];
  }
}
