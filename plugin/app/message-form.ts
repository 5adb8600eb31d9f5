import * as z from 'zod';
import { ANSWERS } from '../mailbox/answers/form.js';
import { list, text } from '../sending/form/field-types.js';

/** A message that an admin writes in the mailbox. */
export const messageFormSchema = z.strictObject({
  to: text,
  cc: text,
  bcc: text,
  subject: text,
  text,
  /** The ids of uploads. */
  attachments: list,
  /** The id of the message that this answers, and in which way. */
  message: z.coerce.string().default(''),
  answer: z.enum(ANSWERS).default('reply'),
  /** How many replies by others the writer has been shown. If there are more by now, the reply is refused. */
  repliesSeen: z.coerce.number().int().nonnegative().optional(),
  idempotencyKey: text,
});

export type MessageForm = z.output<typeof messageFormSchema>;
