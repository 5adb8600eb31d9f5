import { randomInt } from 'node:crypto';

/** None that can be misread as another. */
const LETTERS = 'abcdefghjkmnpqrstuvwxyz23456789';

/** 59 random bits, so that an id cannot be guessed and needs no counter. */
export function newId(): string {
  return Array.from({ length: 12 }, () => LETTERS[randomInt(LETTERS.length)]).join('');
}
