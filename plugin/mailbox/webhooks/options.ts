import { createPublicKey, type KeyObject } from 'node:crypto';
import * as z from 'zod';

const secret = z.string().min(1);

function toPublicKey(text: string, context: z.RefinementCtx): KeyObject {
  try {
    const der = Buffer.from(text.replace(/-----[A-Z ]+-----/g, ''), 'base64');
    return createPublicKey({ key: der, format: 'der', type: 'spki' });
  } catch {
    context.addIssue('expected the verification key that SendGrid shows');
    return z.NEVER;
  }
}

/** Each provider's webhook is off until it is named here. */
export const webhookOptions = z.strictObject({
  ses: z
    .strictObject({
      topicArn: z
        .string()
        .regex(/^arn:aws(-cn|-us-gov)?:sns:[a-z]{2}(-[a-z]+)+-\d+:\d+:[\w.-]+$/, 'expected the ARN of an SNS topic'),
    })
    .optional(),
  mailgun: z.strictObject({ signingKey: secret }).optional(),
  sendgrid: z.strictObject({ publicKey: secret.transform(toPublicKey) }).optional(),
  postmark: z.strictObject({ user: secret, password: secret }).optional(),
});

export type WebhookOptions = z.output<typeof webhookOptions>;
