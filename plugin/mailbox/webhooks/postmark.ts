import { at, isSameSecret, type Provider, type ProviderEvent, textAt, unverified } from './provider.js';

const HARD = /^(HardBounce|BadEmailAddress)$/;
/** `SpamNotification` is a filter's verdict and not a person's, so it is among these. */
const SOFT =
  /^(SoftBounce|DnsError|Blocked|SpamNotification|VirusNotification|DMARCPolicy|SMTPApiError|ManuallyDeactivated|Unknown)$/;

function kindOf(event: unknown): ProviderEvent['kind'] | undefined {
  const [record, type] = [textAt(event, 'RecordType'), textAt(event, 'Type')];
  if (record === 'SpamComplaint' || type === 'SpamComplaint') return 'complaint';
  if (record === 'SubscriptionChange')
    return at(event, 'SuppressSending') === true && textAt(event, 'SuppressionReason') === 'ManualSuppression'
      ? 'unsubscribe'
      : undefined;
  if (record !== 'Bounce') return undefined;
  if (type === 'Transient' || type === 'Unsubscribe') return type === 'Transient' ? 'delay' : 'unsubscribe';
  return HARD.test(type) || SOFT.test(type) ? 'bounce' : undefined;
}

/** Postmark signs nothing, and sends the user and password that are in the webhook's URL. */
export const postmark: Provider<'postmark'> = ({ headers, json }, { user, password }) => {
  const given = Buffer.from(/^Basic +(.*)/i.exec(headers.authorization ?? '')?.[1] ?? '', 'base64').toString();
  if (!isSameSecret(given, `${user}:${password}`)) throw unverified('its user or password is wrong');
  const kind = kindOf(json);
  if (!kind) return [];
  const email = textAt(json, 'Email') || textAt(json, 'Recipient');
  return [
    {
      id: [kind, email, ...['ID', 'MessageID', 'ChangedAt'].map((name) => textAt(json, name))].join(),
      kind,
      email,
      isPermanent: HARD.test(textAt(json, 'Type')),
      reason: kind === 'complaint' ? 'abuse' : textAt(json, 'Details') || textAt(json, 'Description'),
      references: Object.values(Object(at(json, 'Metadata'))).map(String),
      queueId: textAt(json, 'MessageID'),
    },
  ];
};
