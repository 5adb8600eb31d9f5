import { DateTime, IANAZone } from 'luxon';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { MailOptions } from './requests.js';

/** A time that has only just passed means now. An older one is more likely a slip in the date. */
const LATENESS_MS = 10 * 60_000;

/** Node's time zones give these abbreviations a meaning that most who type them do not intend: BST is Bangladesh's. */
const AMBIGUOUS = /^(ACT|AGT|ART|AST|BET|BST|CNT|CST|CTT|ECT|IET|IST|MIT|NET|NST|PLT|PNT|PRT|SST|VST)$/i;
const LIKELY_MEANT: Record<string, string> = {
  AST: 'America/Halifax',
  CDT: 'America/Chicago',
  CEST: 'Europe/Berlin',
  CST: 'America/Chicago',
  EDT: 'America/New_York',
  IST: 'Asia/Kolkata',
  NST: 'America/St_Johns',
  PDT: 'America/Los_Angeles',
};

export function checkZone(zone: string): void {
  if (IANAZone.isValidZone(zone) && !AMBIGUOUS.test(zone)) return;
  const values = { zone, example: LIKELY_MEANT[zone.toUpperCase()] ?? 'Europe/London' };
  throw new PagepostError(
    'bad-request',
    AMBIGUOUS.test(zone)
      ? t('"{zone}" stands for more than one time zone. Name a place, such as {example}.', values)
      : t('"{zone}" is not a time zone. Name a place, such as {example}.', values),
  );
}

function parseTime(text: string, timeZone: string | undefined): Date {
  if (timeZone) checkZone(timeZone);
  const time = DateTime.fromISO(text.trim().replace(' ', 'T'), { zone: timeZone, setZone: true });
  if (!time.isValid)
    throw new PagepostError('bad-request', t('"{text}" is not a time. Write it as 2027-03-01T09:00.', { text }));
  const typed = /[T ](\d\d:\d\d)/.exec(text.trim())?.[1];
  if (typed && typed !== '24:00' && typed !== time.toFormat('HH:mm')) {
    throw new PagepostError(
      'bad-request',
      t('There is no {time} on that day in {zone}, because the clocks go forward.', {
        time: typed,
        zone: String(time.zoneName),
      }),
    );
  }
  return time.toJSDate();
}

/** When the mail should go, if not at once. */
export function scheduledTime({ sendAt, timeZone }: Pick<MailOptions, 'sendAt' | 'timeZone'>): Date | undefined {
  const time = typeof sendAt === 'string' ? parseTime(sendAt, timeZone) : sendAt;
  if (time && time.getTime() < Date.now() - LATENESS_MS) {
    throw new PagepostError(
      'bad-request',
      t('The time to send, {time}, has passed.', {
        time: time
          .toISOString()
          .replace(/:00\.000Z$/, ' UTC')
          .replace('T', ' '),
      }),
    );
  }
  return time;
}
