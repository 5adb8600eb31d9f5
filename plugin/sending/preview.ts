import { toRecipient } from '../audience/entry.js';
import type { Recipient, Skipped } from '../audience/recipient.js';
import type { RecipientList } from '../audience/recipient-list.js';
import type { SendingContext } from './context.js';
import { type Draft, type Review, review } from './draft.js';

/** What sending would do. */
export interface Preview extends Review {
  recipients: Recipient[];
  skipped: Skipped[];
  /** Remarks on how the audience was understood. */
  notes: string[];
}

export async function* recipientsOf(recipientList: RecipientList): AsyncGenerator<Recipient> {
  for await (const entries of recipientList.entries()) yield* entries.map(toRecipient);
}

export async function* skippedOf(recipientList: RecipientList): AsyncGenerator<Skipped> {
  for await (const batch of recipientList.skipped()) yield* batch;
}

export async function previewOf(context: SendingContext, draft: Draft): Promise<Preview> {
  const preview: Preview = { recipients: [], skipped: [], notes: draft.notes, ...(await review(context, draft)) };
  for await (const recipient of recipientsOf(draft.recipientList)) preview.recipients.push(recipient);
  for await (const skipped of skippedOf(draft.recipientList)) preview.skipped.push(skipped);
  return preview;
}
