// The words for values that are stored and sent as codes.
import { t } from '../base/i18n.js';
import type { DeliveryState } from '../database/tables.js';
import type { Finding } from '../doctor/finding.js';
import type { MailingState } from '../outbox/mailing.js';

const STATES: Record<string, () => string> = {
  ...({
    scheduled: () => t('scheduled'),
    held: () => t('held'),
    queued: () => t('queued'),
    sending: () => t('sending'),
    paused: () => t('paused'),
    cancelled: () => t('cancelled'),
    done: () => t('done'),
    sent: () => t('sent'),
    failed: () => t('failed'),
    unknown: () => t('unknown'),
    skipped: () => t('skipped'),
    pass: () => t('pass'),
    warn: () => t('warn'),
    fail: () => t('fail'),
  } satisfies Record<MailingState | DeliveryState | Finding['result'], unknown>),
  // What became of a message that an admin wrote.
  partial: () => t('partial'),
  bounced: () => t('bounced'),
  diverted: () => t('diverted'),
  // What has come in.
  reply: () => t('reply'),
  autoreply: () => t('autoreply'),
  bounce: () => t('bounce'),
  delay: () => t('delay'),
  complaint: () => t('complaint'),
  unreadable: () => t('unreadable'),
  answered: () => t('answered'),
};

/** For a badge: a state, a response's kind or a check's result. */
export function stateLabel(state: string): string {
  return STATES[state]?.() ?? state;
}

export function modeLabel(mode: string): string {
  return { block: t('block'), reroute: t('reroute'), bcc: t('bcc') }[mode] ?? mode;
}
