// What the exit status of a sendmail program says about a message. The numbers are those of sysexits.h.

import type { ReasonOrText } from '../base/reasons.js';
import type { Outcome, Refusal } from './transport.js';

/** Usage, a missing or unwritable file, no permission, a wrong configuration, and a program that cannot be run. */
const SET_UP = [64, 66, 72, 73, 77, 78, 126, 127];

/** The refusals that a status stands for, when the program quotes no reply. */
const REFUSALS: Record<number, Pick<Refusal, 'stage' | 'reply'>> = {
  65: { stage: 'message', reply: '554 EX_DATAERR' },
  67: { stage: 'recipient', reply: '550 5.1.1 EX_NOUSER' },
  68: { stage: 'message', reply: '554 EX_NOHOST' },
  69: { stage: 'message', reply: '554 EX_UNAVAILABLE' },
  75: { stage: 'message', reply: '451 EX_TEMPFAIL' },
};

/** `complete` says that the program was given all of the message. Any other status may then follow an acceptance. */
export function outcomeOfStatus(status: number | null, complete: boolean, shown: ReasonOrText): Outcome | Refusal {
  const refusal = REFUSALS[status ?? 0];
  if (refusal) return { kind: 'refused', shown, ...refusal };
  if (complete && !SET_UP.includes(status ?? 0)) return { kind: 'unknown', reply: shown };
  return { kind: 'fault', fault: status === 77 ? 'login' : 'connection', reply: shown };
}
