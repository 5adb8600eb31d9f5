// What a report's fields and its notice say about one address.
import { addressKey, findAddresses } from '../../base/text/address.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import { statusOf } from '../../transport/replies.js';
import { addressIn, type Fields } from './fields.js';
import { isHard } from './hardness.js';
import { diagnosticIn } from './notice.js';
import { stepIn } from './step.js';

/** What a bounce or a complaint says about one address. */
export interface Bounce {
  email: string;
  /** The address that we wrote to, where it was forwarded from there. */
  original?: string;
  /** RFC 3463's code, or empty. */
  status: string;
  /** The address does not exist. */
  hard: boolean;
  delayed: boolean;
  reason: string;
}

const DELAY =
  /\b(delay(ed)?\b|has not yet been delivered|warning message only|will (be retried|(keep|continue) (re)?trying))/i;
const GAVE_UP = /permanent(ly)?\b|given up|giving up/i;
const LONGEST_DIAGNOSTIC = 20_000;

export function tellsOfDelay(notice: string, subject = ''): boolean {
  // The subject that we wrote may have any word in it.
  return DELAY.test(`${subject.split(':', 1)[0]} ${notice}`) && !GAVE_UP.test(notice);
}

/** A server often writes a general code, or one that it has guessed, where the reply that it quotes has a better one. */
function bestStatus(stated: string, diagnostic: string, passage: string): string {
  const own = statusOf(stated);
  const quoted = diagnostic.split(' ').flatMap((word) => statusOf(word) ?? []);
  const exact = quoted.find((code) => !code.endsWith('.0'));
  const isGeneral = /^5\.(1\.1|[0135]\.0)$/.test(own ?? '5.0.0');
  // Sendmail follows a refusal by policy with a 5.1.1 of its own.
  if (isGeneral && quoted[0]?.startsWith('5.7.')) return quoted[0];
  if (isGeneral && exact?.startsWith('5') && (own || quoted[0]?.startsWith('5'))) return exact;
  const codes = [own, quoted[0], statusOf(passage)].flatMap((code) => code ?? []);
  return codes.find((code) => !code.endsWith('.0.0')) ?? codes[0] ?? '';
}

/** `ours` has the keys of the addresses that the report was sent to. */
export function toBounce(email: string, stated: Fields, passage: string, ours: Set<string>): Bounce {
  // RFC 3464 lets a comment follow the status, and some servers give their reason only there.
  const comment = /^[\d.]+ ?\((.+)\)$/.exec(stated.status ?? '')?.[1] ?? '';
  const given = stated['diagnostic-code']?.replace(/^[\w-]+ ?; ?/, '');
  const diagnostic = (given || `${diagnosticIn(passage)} ${comment}`).slice(0, LONGEST_DIAGNOSTIC);
  const status = bestStatus(stated.status ?? '', diagnostic, passage);
  const delayed = stated.action ? /^delayed/i.test(stated.action) : tellsOfDelay(passage);
  const named = findAddresses(diagnostic).map(addressKey);
  const namesRecipient = named.includes(addressKey(email));
  const step = stepIn(`${passage} ${comment} ${given ?? ''}`);
  // Another server's few words about a user, with no code and no hint of the step that it refused, prove too little.
  // A reply that names the address is such a hint, since the reply to the data is for all recipients at once.
  const isVague =
    step === 'unknown' &&
    'remote-mta' in stated &&
    /^(.\.0\.0)?$/.test(status) &&
    !namesRecipient &&
    !/host|domain/i.test(`${passage} ${diagnostic}`);
  const hard = isHard({
    status,
    diagnostic,
    delayed,
    step: isVague ? 'data' : step,
    namesOnlyUs: !namesRecipient && named.some((key) => ours.has(key)),
  });
  return {
    email,
    original: addressIn(stated['original-recipient']),
    status,
    hard,
    delayed,
    reason: shorten(oneLine(diagnostic), 500),
  };
}
