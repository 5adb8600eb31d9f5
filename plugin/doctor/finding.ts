/** The result of one check. */
export interface Finding {
  /** What was checked: `database`, `transport`, `mailbox`, `address`, `spf`, `dkim`, `dmarc` or `test-mail`. */
  check: string;
  title: string;
  result: 'pass' | 'warn' | 'fail';
  detail: string;
  /** What to do about it. Empty when it passed. */
  advice: string;
}

export type Verdict = Pick<Finding, 'result' | 'detail' | 'advice'>;

export const pass = (detail: string): Verdict => ({ result: 'pass', detail, advice: '' });
export const warn = (detail: string, advice: string): Verdict => ({ result: 'warn', detail, advice });
export const fail = (detail: string, advice: string): Verdict => ({ result: 'fail', detail, advice });
