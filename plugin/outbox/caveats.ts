import { t } from '../base/i18n.js';
import type { OutboxContext } from './context.js';
import { mayUse, NO_NEEDS } from './routing.js';

function noServer(folder: string | undefined, isForLater: boolean): string {
  if (isForLater)
    return folder
      ? t(
          'No mail server is set up here. A worker that has one will mail this, and one that has none will write .eml files in {folder}.',
          { folder },
        )
      : t(
          'No mail server is set up here. A worker that has one will mail this, and one that has none will write .eml files.',
        );
  return folder
    ? t('No mail server is set up, so nothing is mailed. Messages are written as .eml files in {folder}.', { folder })
    : t('No mail server is set up, so nothing is mailed. Messages are written as .eml files.');
}

/** Each way in which mail from this process does not simply go to its recipients. Every screen and command says so. */
export function caveats(
  { settings, transports }: Pick<OutboxContext, 'settings' | 'transports'>,
  { inDetail = true, isForLater = false } = {},
): string[] {
  const addresses = settings.modeAddresses.map(({ email }) => email).join(', ');
  const mode = {
    live: '',
    block: t('The mode is "block": no mail is sent.'),
    reroute: inDetail
      ? t('The mode is "reroute": all mail goes to {addresses}, not to its recipients.', { addresses })
      : t('The mode is "reroute": all mail goes to a test address, not to its recipients.'),
    bcc: inDetail
      ? t('The mode is "bcc": a copy of all mail goes to {addresses}.', { addresses })
      : t('The mode is "bcc": a copy of all mail goes to a test address.'),
  }[settings.mode];
  const folder = settings.mode !== 'block' && transports.find((transport) => mayUse(NO_NEEDS, transport))?.folder;
  return [mode, folder && noServer(inDetail ? folder : undefined, isForLater)].flatMap((caveat) => caveat || []);
}
