import type { MailingRow } from '../database/tables.js';
import type { Transport } from '../transport/transport.js';

/** What a mailing asks of a transport. */
export type Needs = Pick<MailingRow, 'transport' | 'needs_server'>;

/** Those of a mailing that names no transport, and may be written to files. */
export const NO_NEEDS: Needs = { transport: null, needs_server: 0 };

/** Whether a mailing may go by this transport. */
export function mayUse({ transport: named, needs_server }: Needs, { name, onRequest, folder }: Transport): boolean {
  return (named === null ? !onRequest : name === named) && !(needs_server && folder);
}

/** A mailing that is queued where it would be mailed must not be written to a file by a worker that has no server. */
export function needsOf(named: string | undefined, transports: Transport[]): Needs {
  const needs = { ...NO_NEEDS, transport: named ?? null };
  return {
    ...needs,
    needs_server: Number(!transports.some((transport) => mayUse(needs, transport) && transport.folder)),
  };
}
