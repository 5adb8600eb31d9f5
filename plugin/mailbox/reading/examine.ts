import { createHash } from 'node:crypto';
import type { Reason } from '../../base/reasons.js';
import { formatAddress } from '../../base/text/address.js';
import { type Recognised, recognise } from '../bounces/index.js';
import { headOf } from '../head.js';
import { type Incoming, parseIncoming } from '../parse.js';
import { wordsOf } from '../words.js';
import { type Clues, cluesIn } from './clues.js';
import { type Described, describe, MOST_REPORTS } from './describe.js';
import { asBuffer } from './index.js';

/** All that is needed to store a message. */
export interface Examined {
  digest: string;
  /** The digest that it would have if only its headers were kept. */
  headDigest: string;
  described: Described;
  date: Date | undefined;
  /** Not counting the images that its HTML shows. */
  attachments: number;
  problem: Reason | undefined;
  recognised: Recognised;
  clues: Clues;
  words: string[];
}

const INDEXED_TEXT = 20_000;

function digestOf(raw: Buffer): string {
  return createHash('sha256').update(raw.toString('latin1').replaceAll('\r\n', '\n').trimEnd(), 'latin1').digest('hex');
}

export function digestsOf(bytes: Uint8Array): Pick<Examined, 'digest' | 'headDigest'> {
  const raw = asBuffer(bytes);
  return { digest: digestOf(raw), headDigest: digestOf(headOf(raw)) };
}

function searchable({ subject, from, to, cc, bcc, text, attachments }: Incoming): string[] {
  const people = [from, ...to, ...cc, ...bcc].slice(0, 50).map(formatAddress);
  const names = attachments.map(({ filename }) => filename ?? '');
  return wordsOf([subject, ...people, ...names, text.slice(0, INDEXED_TEXT)].join(' ').slice(0, INDEXED_TEXT));
}

/** `problem` says why the bytes are only headers. The text, which may be long, comes back only if it is wanted. */
export async function examine(
  bytes: Uint8Array,
  { problem, withText }: { problem?: Reason; withText?: boolean },
): Promise<Examined> {
  const mail = await parseIncoming(asBuffer(bytes));
  mail.problem = problem ?? mail.problem;
  const found: Recognised = mail.problem ? { kind: 'message', reports: [] } : recognise(mail);
  const recognised = { ...found, reports: found.reports.slice(0, MOST_REPORTS) };
  return {
    ...digestsOf(bytes),
    described: { ...describe(mail, recognised), ...(!withText && { text: '' }) },
    date: mail.date,
    attachments: mail.attachments.filter(({ related }) => !related).length,
    problem: mail.problem,
    recognised,
    clues: cluesIn(mail, recognised),
    words: searchable(mail),
  };
}
