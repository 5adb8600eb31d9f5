import type { Condition } from '../base/conditions/parse.js';
import type { Template } from './template.js';

export interface InlineImage {
  /** The Content-ID, without angle brackets. */
  cid: string;
  filename: string;
  type: string;
  content: Buffer;
}

/** An `{#if}` block. */
export interface Block {
  condition: Condition;
  /** The key of the branch that it stands in, if any. */
  within: string;
}

/** The key that a recipient's values have if they get this branch of the letter's block number `index`. */
export function branchKey(index: number, isMet: boolean): string {
  return `${isMet ? 'if' : 'else'}:${index}`;
}

/** A page rendered once for mail. */
export interface Letter {
  subject: Template;
  /** `null` when the mail is text only. */
  html: Template | null;
  text: Template;
  images: InlineImage[];
  /** Each comes after the one that it stands in. */
  blocks: Block[];
  /** For the formats of its fields. */
  language: string;
  /** The attachments' names that have fields in them, each under the name as it was typed. */
  filenames?: Record<string, Template>;
}

/** A word with any space before it, what else a reader gets from it, and the name of its branch. */
export type OutlineWord = [text: string, extra: string, branch: string];

/** A paragraph or a list's item, each with one cell, or a table's row. */
export interface OutlineUnit {
  kind: 'text' | 'item' | 'row';
  cells: OutlineWord[][];
}

/** What a page says, without its markup. A series stores it as JSON, to compare the next run with. */
export type Outline = OutlineUnit[];
