import type { Tokens } from '../base/tokens.js';

export interface DeliveryRef {
  mailingId: string;
  position: number;
}

const REFERENCE = /(?<![a-z\d])pp\.([a-z\d]{12})\.(\d{1,9})\.([a-f\d]{16})(?![a-z\d])/gi;

/**
 * Names a delivery in its Message-ID and its VERP address. It is signed, so that a report which quotes it must have
 * seen the message.
 */
export function referenceTo(tokens: Tokens, { mailingId, position }: DeliveryRef): string {
  const name = `pp.${mailingId}.${position}`;
  return `${name}.${tokens.sign('reference', name).slice(0, 16)}`;
}

/** The genuine references anywhere in `text`. */
export function findReferences(tokens: Tokens, text: string): DeliveryRef[] {
  return Array.from(text.matchAll(REFERENCE)).flatMap(([found, mailingId = '', position]) => {
    const ref = { mailingId: mailingId.toLowerCase(), position: Number(position) };
    return referenceTo(tokens, ref) === found.toLowerCase() ? [ref] : [];
  });
}
