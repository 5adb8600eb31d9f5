import { hash } from 'node:crypto';

/** Stands where an erased address stood. It is well formed, so that lists still parse, and is never mailed. */
export const ERASED = 'erased@erased.invalid';

/** What an erased person's suppressions are kept under. It is the same on every site, so an export can be imported. */
export function erasedKey(key: string): string {
  return `erased:${hash('sha256', `pagepost/${key}`)}`;
}

export const isErasedKey = (text: string): boolean => /^erased:[\da-f]{64}$/.test(text);
