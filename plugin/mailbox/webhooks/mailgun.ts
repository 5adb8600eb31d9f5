import { createHmac } from 'node:crypto';
import { at, checkAge, isSameSecret, type Provider, type ProviderEvent, textAt, unverified } from './provider.js';

/** Mailgun also reports, as failed, the mail that it holds back for its own lists. */
const HELD_BACK: Record<string, ProviderEvent['kind']> = {
  'suppress-complaint': 'complaint',
  'suppress-unsubscribe': 'unsubscribe',
};

function kindOf(event: unknown): ProviderEvent['kind'] | undefined {
  const [name, reason] = [textAt(event, 'event'), textAt(event, 'reason')];
  if (name === 'complained' || name === 'unsubscribed') return name === 'complained' ? 'complaint' : 'unsubscribe';
  if (name !== 'failed') return undefined;
  return textAt(event, 'severity') === 'temporary'
    ? 'delay'
    : Object.hasOwn(HELD_BACK, reason)
      ? HELD_BACK[reason]
      : 'bounce';
}

/** The signature covers only the time and a token, and not the event. So the token is the id, and counts once. */
export const mailgun: Provider<'mailgun'> = ({ json }, { signingKey }) => {
  const signed = (name: string): string => textAt(json, 'signature', name);
  const expected = createHmac('sha256', signingKey)
    .update(signed('timestamp') + signed('token'))
    .digest('hex');
  if (!['signature', 'parent-signature'].some((name) => isSameSecret(signed(name), expected)))
    throw unverified('its signature is wrong');
  checkAge(Number(signed('timestamp')) * 1000);

  const event = at(json, 'event-data');
  const kind = kindOf(event);
  const reply = (name: string): string => textAt(event, 'delivery-status', name);
  // Digits can move between the two without changing what is signed.
  const id = signed('timestamp') + signed('token');
  if (!kind) return [{ id, kind: 'other', email: '', references: [] }];
  return [
    {
      id,
      kind,
      email: textAt(event, 'recipient'),
      isPermanent: !/^(old|espblock|blacklisted)$/.test(textAt(event, 'reason')),
      status: reply('enhanced-code'),
      reason: kind === 'complaint' ? 'abuse' : `${reply('code')} ${reply('message') || reply('description')}`,
      references: [textAt(event, 'message', 'headers', 'message-id')],
    },
  ];
};
