// What a cell holds, judged from its form alone.
import { findAddresses, parseAddress } from '../../base/text/address.js';
import type { Row } from './rows.js';

export type CellKind = 'empty' | 'address' | 'broken-address' | 'placeholder' | 'link' | 'number' | 'code' | 'text';

const BROKEN_ADDRESS = /\S@|@\p{L}|^\S+ ?[([]?\bat\b[)\]]? ?\S+( dot \S+)*$|^[\w.-]+\.[a-z]{2,}$|^\/o=/iu;
/** What people type where they have no value. */
const PLACEHOLDER =
  /^([-–—?.x]+|n\/?a|none|null|nil|unknown|missing|tb[acd]|(no|not|has no|without|keine?|pas de|pas d'|sin|sem|geen|ingen|brak)\b.*|aucune?|нет.*)$/iu;
const TITLE =
  /^((mrs?|ms|miss|mx|dr|prof|rev|sir|dame|lady|lord|capt|herr|frau|mme|mlle|m|monsieur|madame|sra?|srta|sig|dott|dhr|mevr|pani?)\b\.? ?)+$/iu;
const NAME = /^(?:\p{Ll}{1,3}[ '’-]){0,2}[\p{Lu}\p{Lo}][\p{L}\p{M} .,'’·・-]{0,60}$/u;

/** An address or a few, as opposed to a remark that mentions one. */
export function holdsAddress(cell = ''): boolean {
  if (!cell.includes('@')) return false;
  return (
    Boolean(parseAddress(cell)) || /<[^<>@]+@[^<>]+>/.test(cell) || findAddresses(cell).join().length * 2 > cell.length
  );
}

export function kindOf(cell = ''): CellKind {
  if (!cell) return 'empty';
  if (holdsAddress(cell)) return 'address';
  if (/^(https?:\/\/|www\.)/i.test(cell)) return 'link';
  if (cell.length > 200) return 'text';
  if (PLACEHOLDER.test(cell)) return 'placeholder';
  if (BROKEN_ADDRESS.test(cell) && !/\(.* .*@.*\)$/.test(cell)) return 'broken-address';
  if (!/\d/.test(cell)) return 'text';
  return /\p{L}/u.test(cell) ? 'code' : 'number';
}

/** "Mrs", "Dr." */
export const isTitle = (cell: string): boolean => cell.length < 20 && TITLE.test(cell);

export const couldBeName = (cell: string): boolean => NAME.test(cell) && cell.split(' ').length <= 6 && !isTitle(cell);

/** Two or more words, of which the first and the last have a capital. */
export const looksLikeFullName = (cell: string): boolean => couldBeName(cell) && / \p{Lu}\S*$/u.test(cell);

/** The cells of a column that are not empty. */
export const valuesIn = (rows: Row[], column: number): string[] => rows.flatMap(({ cells }) => cells[column] || []);

/** The part of `items`, from 0 to 1, that passes. */
export function shareOf<Item>(items: Item[], passes: (item: Item) => boolean): number {
  return items.length ? items.filter(passes).length / items.length : 0;
}
