import type { Gap, ItemNumber, Slot, Template } from '../template.js';

/** What a rendered part of a letter consists of, in order. */
export type Piece = string | Slot | ItemNumber | Gap | { opens: string[] } | { closes: true };

const LEADING_SPACE = /^(?: *\n[> ]*)+|^ +/;
const TRAILING_SPACE = /(?: *\n[> ]*)+$| +$/;
const TYPED_NUMBER = /(?<!\d)\d+\. +$/;

const isEdge = (piece: Piece | undefined): boolean =>
  typeof piece === 'object' && ('opens' in piece || 'closes' in piece);

/** Puts each item's own number in the place of the one that it has in the whole list. */
export function withItemNumbers(pieces: Piece[]): Piece[] {
  const isNumber = (piece: Piece | undefined): boolean => typeof piece === 'object' && 'list' in piece;
  return pieces.flatMap((piece, index) => {
    const before = pieces[index - 1];
    if (isNumber(piece)) return typeof before === 'string' && TYPED_NUMBER.test(before) ? [piece, '. '] : [];
    return typeof piece === 'string' && isNumber(pieces[index + 1]) ? piece.replace(TYPED_NUMBER, '') : piece;
  });
}

/** Makes gaps of the spaces and line ends beside a section's edges. */
export function withGaps(pieces: Piece[]): Piece[] {
  return pieces.flatMap((piece, index): Piece[] => {
    if (typeof piece !== 'string') return [piece];
    const leading = (isEdge(pieces[index - 1]) && LEADING_SPACE.exec(piece)?.[0]) || '';
    const rest = piece.slice(leading.length);
    const trailing = (isEdge(pieces[index + 1]) && TRAILING_SPACE.exec(rest)?.[0]) || '';
    return [leading && { gap: leading }, rest.slice(0, rest.length - trailing.length), trailing && { gap: trailing }];
  });
}

export function nest(pieces: Piece[]): Template {
  const outer: Template[] = [];
  let parts: Template = [];
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      if (piece) parts.push(piece);
    } else if ('opens' in piece) {
      const section = { when: piece.opens, parts: [] };
      parts.push(section);
      outer.push(parts);
      parts = section.parts;
    } else if ('closes' in piece) {
      const isEmpty = !parts.length;
      const around = outer.pop();
      if (!around) throw new Error('A section of the letter ends that has not started.');
      parts = around;
      if (isEmpty) parts.pop();
    } else parts.push(piece);
  }
  if (outer.length) throw new Error('A section of the letter does not end.');
  return parts;
}
