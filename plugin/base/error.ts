import { t } from './i18n.js';

/** What went wrong, for programs. A code keeps its meaning in every release. */
export type ErrorCode =
  | 'bad-option'
  | 'bad-request'
  | 'bad-file'
  | 'ambiguous-file'
  | 'not-found'
  | 'forbidden'
  | 'empty-audience'
  | 'changed'
  | 'limit'
  | 'render-failed'
  | 'host'
  | 'oauth'
  | 'mailbox'
  | 'database';

/** A question about a file that only the user can settle: which `option` to set, and the values to choose from. */
export interface Question {
  option: 'encoding' | 'column' | 'sheet' | 'headingLine';
  choices: { value: string; label: string }[];
}

/** The one error that Pagepost throws on purpose. Its message is meant for the user. */
export class PagepostError extends Error {
  override readonly name = 'PagepostError';
  readonly code: ErrorCode;
  /** Set when the code is `ambiguous-file`. */
  readonly question: Question | undefined;

  constructor(code: ErrorCode, message: string, details: { cause?: unknown; question?: Question } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.question = details.question;
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** An error's message without its full stop, to go inside a sentence of ours. */
export function clauseOf(error: unknown): string {
  return messageOf(error).replace(/[\s.]+$/, '');
}

/** Why a `fetch` failed, as a clause. Its own error says only "fetch failed", and keeps the reason in its cause. */
export function fetchFault(error: unknown): string {
  return clauseOf(Object(error).cause ?? error);
}

/** The `code` that Node, SQLite and MySQL put on their errors. */
export function systemCodeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** The error for a file of the user's that could not be read. */
export function unreadable(name: string, cause: unknown): PagepostError {
  if (cause instanceof PagepostError) return cause;
  const why =
    { ENOENT: t('there is no such file'), EISDIR: t('it is a folder') }[systemCodeOf(cause)] ?? clauseOf(cause);
  return new PagepostError('bad-file', t('{name} cannot be read: {why}.', { name, why }), { cause });
}
