import type { OutboxContext } from './context.js';
import { mayUse, NO_NEEDS } from './routing.js';

/** Each way in which mail from this process does not simply go to its recipients. Every screen and command says so. */
export function caveats(
  { settings, transports }: Pick<OutboxContext, 'settings' | 'transports'>,
  { inDetail = true, isForLater = false } = {},
): string[] {
  const addresses = inDetail ? settings.modeAddresses.map(({ email }) => email).join(', ') : 'a test address';
  const mode = {
    live: '',
    block: 'The mode is "block": no mail is sent.',
    reroute: `The mode is "reroute": all mail goes to ${addresses}, not to its recipients.`,
    bcc: `The mode is "bcc": a copy of all mail goes to ${addresses}.`,
  }[settings.mode];
  const folder = settings.mode !== 'block' && transports.find((transport) => mayUse(NO_NEEDS, transport))?.folder;
  const files = `.eml files${inDetail ? ` in ${folder}` : ''}`;
  const noServer = isForLater
    ? `No mail server is set up here. A worker that has one will mail this, and one that has none will write ${files}.`
    : `No mail server is set up, so nothing is mailed. Messages are written as ${files}.`;
  return [mode, folder && noServer].flatMap((caveat) => caveat || []);
}
