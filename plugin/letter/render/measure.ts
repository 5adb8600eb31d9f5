import { type AnyNode, type Element, isTag, isText } from 'domhandler';

interface Amount {
  letters: number;
  linked: number;
  images: number;
}

const NOTHING: Amount = { letters: 0, linked: 0, images: 0 };
const UNSEEN = /^(script|style|template|title)$/;

/** How much each element of a page holds, counted in one pass. */
export class Measure {
  readonly #amounts = new Map<Element, Amount>();
  readonly #whole: Amount;

  constructor(root: Element) {
    this.#whole = this.#count(root);
  }

  letters(element: Element): number {
    return this.#of(element).letters;
  }

  isEmpty(element: Element): boolean {
    return !this.#of(element).letters && !this.#of(element).images;
  }

  /** Whether most of the page's text is in it, as in the column that a site's layout puts around a page. */
  holdsMost(element: Element): boolean {
    return this.letters(element) > 0.6 * this.#whole.letters;
  }

  isMostlyLinks(element: Element): boolean {
    return this.#of(element).linked > this.letters(element) / 2;
  }

  #of(element: Element): Amount {
    return this.#amounts.get(element) ?? NOTHING;
  }

  #count(node: AnyNode): Amount {
    if (isText(node)) return { letters: node.data.replace(/\s+/g, '').length, linked: 0, images: 0 };
    if (!isTag(node) || UNSEEN.test(node.name)) return NOTHING;
    const sum = { letters: 0, linked: 0, images: /^(img|svg)$/.test(node.name) ? 1 : 0 };
    for (const child of node.children) {
      const { letters, linked, images } = this.#count(child);
      sum.letters += letters;
      sum.linked += linked;
      sum.images += images;
    }
    if (node.name === 'a' && node.attribs.href) sum.linked = sum.letters;
    this.#amounts.set(node, sum);
    return sum;
  }
}
