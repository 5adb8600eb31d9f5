import { toRecipient } from '../audience/entry.js';
import type { Recipient, Skipped } from '../audience/recipient.js';
import type { Roster } from '../audience/roster.js';
import type { SendingContext } from './context.js';
import { type Draft, type Review, review } from './draft.js';

/** What sending would do. */
export interface Preview extends Review {
  recipients: Recipient[];
  skipped: Skipped[];
  /** Remarks on how the audience was understood. */
  notes: string[];
}

export async function* recipientsOf(roster: Roster): AsyncGenerator<Recipient> {
  for await (const entries of roster.entries()) yield* entries.map(toRecipient);
}

export async function* skippedOf(roster: Roster): AsyncGenerator<Skipped> {
  for await (const batch of roster.skipped()) yield* batch;
}

export async function previewOf(context: SendingContext, draft: Draft): Promise<Preview> {
  const preview: Preview = { recipients: [], skipped: [], notes: draft.notes, ...(await review(context, draft)) };
  for await (const recipient of recipientsOf(draft.roster)) preview.recipients.push(recipient);
  for await (const skipped of skippedOf(draft.roster)) preview.skipped.push(skipped);
  return preview;
}
