import { randomBytes } from 'node:crypto';
import { type Element, isTag, isText, type Text } from 'domhandler';
import { type Field, type FoundField, findFields, findFieldsInUrl } from '../../base/fields.js';
import { percentDecode } from '../../base/text/escape.js';
import type { Place, Slot, Template } from '../template.js';
import { ownBranches } from './branches.js';
import { nest, type Piece, withGaps, withItemNumbers } from './compile.js';
import { INLINE_TAGS, NO_FIELDS } from './dom.js';

type Context = 'content' | 'attribute' | 'url' | 'url-start' | 'mailto' | 'link';

type Marked =
  { field: Omit<Slot, 'place'>; context: Context } | { field?: never; context?: never; piece: Exclude<Piece, string> };

/** TeX that a script would have drawn, and TeX as an image's description. Its braces are no fields. */
const FORMULA = /\\\(.{1,2000}?\\\)|\\\[.{1,2000}?\\\]|\$\$.{1,2000}?\$\$/gs;
const TEX = /\\[a-z]{2}|\^\{|(?<!\p{L}{2})_\{/iu;

/** A service that draws formulas takes their TeX in the address. */
function holdsFormula(address: string): boolean {
  const [place = '', query = ''] = percentDecode(address).split(/\?(.*)/s);
  return /\\[a-z]{2}|\^\{/i.test(query) || (/(la|\b)tex\b|math|equation/i.test(place) && TEX.test(query));
}

/**
 * Stands a mark in for each field, and for each edge of a section, while the mail is rendered. A mark is one plain word, so it comes through URL
 * resolution, CSS inlining and text conversion unchanged; and it is random, so no page can forge one.
 */
export class Marks {
  readonly #prefix = `f${randomBytes(6).toString('hex')}x`;
  readonly #pattern = new RegExp(`${this.#prefix}(\\d+)x`, 'g');
  readonly #marked: Marked[] = [];
  readonly #base: string;
  /** Each stretch of running text once its fields are marked, for finding fields that were cut in half. */
  readonly passages: string[] = [];

  constructor(pageUrl: string) {
    this.#base = new URL('.', pageUrl).href;
  }

  markDocument(root: Element): void {
    let run: Text[] = [];
    const endRun = (): void => {
      if (run.length) this.#markRun(run);
      run = [];
    };
    const visit = (element: Element): void => {
      const interrupts = !INLINE_TAGS.has(element.name) || NO_FIELDS.has(element.name);
      if (interrupts) endRun();
      if (NO_FIELDS.has(element.name)) return;
      this.#markAttributes(element);
      for (const child of element.children) {
        if (isTag(child)) visit(child);
        if (!isText(child)) continue;
        // A field that reached from one branch into another would show both in its default.
        if (run[0] && ownBranches(run[0])?.[0] !== ownBranches(child)?.[0]) endRun();
        run.push(child);
      }
      if (interrupts) endRun();
    };
    visit(root);
  }

  markText(text: string): string {
    return this.#replace(text, findFields(text), () => 'content');
  }

  openSection(when: string[]): string {
    return this.#add({ piece: { opens: when } });
  }

  closeSection(): string {
    return this.#add({ piece: { closes: true } });
  }

  itemNumber(list: number, start: number): string {
    return this.#add({ piece: { list, start } });
  }

  /** 1 if the text is the mark that opens a section, -1 if it closes one, and else 0. */
  sectionStep(text: string): number {
    const marked = this.#markedAs(text);
    return marked && !marked.field ? Number('opens' in marked.piece) - Number('closes' in marked.piece) : 0;
  }

  /** Whether a link's whole target is one field. */
  isWholeLink(href: string): boolean {
    return this.#markedAs(href)?.context === 'link';
  }

  /** Whether an address starts with a field, whose value may be a whole URL. */
  opens(address: string): boolean {
    return address.startsWith(this.#prefix);
  }

  isIn(text: string): boolean {
    return text.includes(this.#prefix);
  }

  /** The text with its fields as they were typed. */
  restore(text: string): string {
    return text.replace(this.#pattern, (_mark, number) => {
      const { typed = '', next = '' } = this.#marked[number]?.field ?? {};
      return typed + next;
    });
  }

  compile(rendered: string, part: 'html' | 'text'): Template {
    const pieces: Piece[] = [];
    let from = 0;
    for (const { 0: mark, 1: number, index } of rendered.matchAll(this.#pattern)) {
      const marked = this.#marked[Number(number)];
      if (!marked) continue;
      const piece = marked.field ? { ...marked.field, place: placeOf(marked.context, part) } : marked.piece;
      const [before, after] = 'place' in piece && piece.place === 'href' ? [' href="'.length, '"'.length] : [0, 0];
      pieces.push(rendered.slice(from, index - before));
      if (part === 'text' || !('list' in piece)) pieces.push(piece);
      from = index + mark.length + after;
    }
    pieces.push(rendered.slice(from));
    return nest(part === 'text' ? withGaps(withItemNumbers(pieces)) : pieces);
  }

  #markedAs(text: string): Marked | undefined {
    return text.startsWith(this.#prefix) ? this.#marked[Number(text.slice(this.#prefix.length, -1))] : undefined;
  }

  #add(marked: Marked): string {
    return `${this.#prefix}${this.#marked.push(marked) - 1}x`;
  }

  #mark({ key, fallback, format, typed }: Field, context: Context, more?: Pick<Slot, 'base' | 'next'>): string {
    return this.#add({ field: { key, fallback, ...(format && { format }), typed, ...more }, context });
  }

  #replace(text: string, fields: FoundField[], contextOf: (field: FoundField) => Context): string {
    let from = 0;
    const pieces = fields.map((field) => {
      const before = text.slice(from, field.index);
      from = field.index + field.typed.length;
      return before + this.#mark(field, contextOf(field));
    });
    return pieces.join('') + text.slice(from);
  }

  #markAttributes({ name, attribs }: Element): void {
    for (const attribute of ['alt', 'title']) {
      const value = attribs[attribute];
      if (value && !TEX.test(value)) attribs[attribute] = this.#replace(value, findFields(value), () => 'attribute');
    }
    if (name === 'a' && attribs.href?.trim()) attribs.href = this.#markAddress(attribs.href.trim(), true);
    if (name === 'img' && attribs.src && !attribs.src.startsWith('data:'))
      attribs.src = this.#markAddress(attribs.src.trim(), false);
  }

  #markAddress(address: string, isLink: boolean): string {
    if (holdsFormula(address)) return address;
    const markWithin = (text: string): string =>
      this.#replace(text, findFieldsInUrl(text), ({ index }) =>
        /^mailto:[^?]*$/i.test(text.slice(0, index)) ? 'mailto' : 'url',
      );
    const [first] = findFieldsInUrl(address);
    if (first?.index !== 0) return markWithin(address);
    if (isLink && first.typed === address) return this.#mark(first, 'link');
    const rest = address.slice(first.typed.length);
    const next = /^[/?]?/.exec(rest)?.[0] ?? '';
    const tail = markWithin(rest.slice(next.length)).replace(/[\s"<>]/g, encodeURIComponent);
    return this.#mark(first, 'url-start', { base: this.#base, next }) + tail;
  }

  /** A field may span elements, as in `{name|<i>dear</i> friend}`. Its mark goes where it starts. */
  #markRun(nodes: Text[]): void {
    const text = nodes.map((node) => node.data).join('');
    const prose = text.replace(FORMULA, (formula) => ' '.repeat(formula.length));
    const fields = findFields(prose).reverse();
    let from = 0;
    let end = 0;
    for (const node of fields.length ? nodes : []) {
      end += node.data.length;
      node.data = '';
      for (let field = fields.at(-1); field && field.index < end; field = fields.at(-1)) {
        node.data += text.slice(from, field.index) + this.#mark(field, 'content');
        from = field.index + field.typed.length;
        fields.pop();
      }
      node.data += text.slice(from, end);
      from = Math.max(from, end);
    }
    if (/[{}]/.test(prose) && prose === text) this.passages.push(nodes.map((node) => node.data).join(''));
  }
}

function placeOf(context: Context, part: 'html' | 'text'): Place {
  if (context === 'url' || context === 'mailto') return context;
  if (context === 'url-start') return part === 'html' ? context : 'text-url-start';
  if (context === 'link') return part === 'html' ? 'href' : 'text-link';
  if (part === 'text') return 'text';
  return context === 'content' ? 'html' : 'attribute';
}
