import type { Marker } from '../../base/conditions/markers.js';
import { parseCondition } from '../../base/conditions/parse.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import { type Block, branchKey } from '../letter.js';
import { type Branch, OUTSIDE } from './branches.js';

const MOST_BLOCKS = 500;
const DEEPEST = 20;
const WORDS_BEFORE = 30;

interface OpenBlock {
  marker: Marker;
  place: string;
  index: number;
  branch: Branch;
  hasElse: boolean;
  hasContent: boolean;
}

export function blockError(place: string, typed: string, advice: string): PagepostError {
  return new PagepostError(
    'bad-request',
    t('In {place}, {marker} is wrong. {advice}', { place, marker: shorten(oneLine(typed), 120), advice }),
  );
}

/** Follows a letter's markers in the order in which they are read, and refuses those that do not make whole blocks. */
export class BlockStack {
  /** Blocks with the same condition in the same branch are one. */
  readonly blocks: Block[] = [];
  readonly #branches = new Map<string, Branch>();
  readonly #open: OpenBlock[] = [];
  #part = '';
  #before = '';
  /** How many blocks were open at the start of the footnote that is being read. */
  #outsideNote = 0;

  get branch(): Branch {
    return this.#open.at(-1)?.branch ?? OUTSIDE;
  }

  get place(): string {
    const words = oneLine(this.#before).replace(this.#before.length < WORDS_BEFORE ? '' : /^\S* /, '');
    return words ? t('{part}, after “{words}”', { part: this.#part, words: words.toWellFormed() }) : this.#part;
  }

  branchNamed(name: string): Branch | undefined {
    return name ? [...this.#branches.values()].find((branch) => branch.name === name) : OUTSIDE;
  }

  /** Moves on to another part of the letter, such as "the subject". No block may reach from one into the next. */
  startPart(part: string): void {
    const unclosed = this.#open.at(-1);
    if (unclosed)
      throw blockError(
        unclosed.place,
        unclosed.marker.typed,
        t('It is not closed. End the block with {end}.', { end: '{/if}' }),
      );
    [this.#part, this.#before] = [part, ''];
  }

  /** A footnote is moved to the page's end, so a marker in it would take all the text between. Returns the way out. */
  enterNote(): () => void {
    const outer = this.#outsideNote;
    this.#outsideNote = this.#open.length;
    return () => {
      this.#outsideNote = outer;
    };
  }

  /** Is told of each text or image that is passed. */
  pass(text: string): void {
    this.#before = (this.#before + text).slice(-WORDS_BEFORE);
    if (text.trim()) for (const block of this.#open) block.hasContent = true;
  }

  /** False for what is no marker here, as `{else}` is none outside a block. */
  take(marker: Marker): boolean {
    const block = this.#open.at(-1);
    const refuse = (advice: string): never => {
      throw blockError(this.place, marker.typed, advice);
    };
    const example = '{#if paid = no}…{else}…{/if}';
    if (block && this.#open.length === this.#outsideNote && /^(else|end)$/.test(marker.kind))
      refuse(t('It stands in a footnote, and its block does not. Put it on a line of its own.'));
    switch (marker.kind) {
      case 'if':
        if (this.#open.length >= DEEPEST) refuse(t('Blocks can be nested {most} deep.', { most: DEEPEST }));
        this.#openBlock(marker);
        return true;
      case 'else':
        if (!block) return false;
        if (block.hasElse) refuse(t('A block has only two branches. For a third, put a block inside the second.'));
        Object.assign(block, { hasElse: true, branch: this.#branchOf(block.index, false) });
        return true;
      case 'end':
        if (!block) return refuse(t('No block is open here. Write one as {example}.', { example }));
        if (!block.hasContent) {
          const advice = t('The block holds nothing. In a wiki’s table, write its markers inside the cells.');
          throw blockError(block.place, block.marker.typed, advice);
        }
        this.#open.pop();
        return true;
      case 'foreign-else':
        return block
          ? refuse(t('Write {example}. For a third branch, put a block inside the second.', { example }))
          : false;
      case 'foreign':
        return refuse(t('Write {example} instead.', { example: '{#if not paid}…{/if}' }));
      case 'broken':
        return refuse(
          t('Close the condition with a brace in the same paragraph, and put no braces in it, as in {example}.', {
            example,
          }),
        );
    }
  }

  #openBlock(marker: Marker): void {
    const { place } = this;
    const typed = oneLine(marker.condition);
    const within = this.branch.key;
    let index = this.blocks.findIndex((known) => known.within === within && known.condition.typed === typed);
    if (index < 0) index = this.blocks.push({ condition: parseCondition({ typed, place }), within }) - 1;
    if (index >= MOST_BLOCKS)
      throw blockError(place, marker.typed, t('A letter can have {most} different conditions.', { most: MOST_BLOCKS }));
    this.#open.push({ marker, place, index, branch: this.#branchOf(index, true), hasElse: false, hasContent: false });
  }

  #branchOf(index: number, isMet: boolean): Branch {
    const key = branchKey(index, isMet);
    const { within = '', condition } = this.blocks[index] ?? {};
    const parent = this.#branches.get(within) ?? OUTSIDE;
    const branch = this.#branches.get(key) ?? {
      key,
      parent,
      name: `${parent.name}{${isMet ? '' : '!'}${condition?.typed}}`,
    };
    this.#branches.set(key, branch);
    return branch;
  }
}
