import type { Values } from '../letter/template.js';
import type { FileInfo } from './content.js';

/** An attachment that one recipient gets. It is stored after the mailing's shared files, and noted among their values. */
export interface OwnFile extends FileInfo {
  /** Its number among the personal files, from 0. */
  index: number;
}

/** No field's key has a colon. */
const KEY = 'file:own';

export function noteOwnFile(values: Map<string, string>, file: OwnFile): void {
  values.set(KEY, JSON.stringify(file));
}

export function ownFileIn(values: Values): OwnFile | undefined {
  const noted = values.get(KEY);
  return noted ? JSON.parse(noted) : undefined;
}
