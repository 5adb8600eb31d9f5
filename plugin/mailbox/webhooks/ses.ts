import { listAt, type Provider, type ProviderEvent, textAt } from './provider.js';
import { readSns } from './sns.js';

const KINDS = new Map<string, [kind: ProviderEvent['kind'], part: string, recipients: string]>([
  ['Bounce', ['bounce', 'bounce', 'bouncedRecipients']],
  ['Complaint', ['complaint', 'complaint', 'complainedRecipients']],
  ['DeliveryDelay', ['delay', 'deliveryDelay', 'delayedRecipients']],
]);

/** The message with which SES tests a topic is plain text. */
function parsed(message = ''): unknown {
  try {
    return JSON.parse(message);
  } catch {
    return undefined;
  }
}

export const ses: Provider<'ses'> = async ({ json }, { topicArn }) => {
  const message = parsed(await readSns(json, topicArn));
  const [kind, part = '', recipients = ''] =
    KINDS.get(textAt(message, 'notificationType') || textAt(message, 'eventType')) ?? [];
  if (!kind || textAt(message, part, 'complaintFeedbackType') === 'not-spam') return [];
  const ids = listAt(message, 'mail', 'headers').filter((header) => /^message-id$/i.test(textAt(header, 'name')));
  return listAt(message, part, recipients).map((recipient, index) => ({
    id: `${textAt(json, 'MessageId')}/${index}`,
    kind,
    email: textAt(recipient, 'emailAddress'),
    isPermanent: textAt(message, part, 'bounceType') === 'Permanent',
    status: textAt(recipient, 'status'),
    reason:
      kind === 'complaint'
        ? textAt(message, part, 'complaintFeedbackType') || 'abuse'
        : textAt(recipient, 'diagnosticCode') || textAt(message, part, 'bounceSubType'),
    references: [
      ...ids.map((header) => textAt(header, 'value')),
      textAt(message, 'mail', 'commonHeaders', 'messageId'),
    ],
    queueId: textAt(message, 'mail', 'messageId'),
  }));
};
