import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { CONTROLS, type Control } from '../outbox/control.js';
import { type Define, DONE } from './command.js';
import { headline, WHO_DELIVERS } from './report.js';

const MEANINGS: Record<Control, string> = {
  pause: 'pause a mailing',
  resume: 'go on with a mailing that is paused, held, scheduled or waiting for its transport',
  cancel: 'cancel what is left of a mailing',
  retry: "queue a mailing's failed deliveries again",
  resend: "queue a mailing's unknown deliveries again, at the risk of a second copy",
  dismiss: "leave a mailing's unknown deliveries unsent",
};

export function addControls(program: Command, define: Define): void {
  for (const name of CONTROLS) {
    define(program.command(`${name} <id>`).description(MEANINGS[name]), async ({ args: [id = ''], open, output }) => {
      const mailing = await (await open()).controlMailing(THE_OPERATOR, id, name);
      const isDue = mailing.state === 'queued' || mailing.state === 'sending';
      await output.result(mailing, () => [headline(mailing), ...(isDue ? [WHO_DELIVERS] : [])]);
      return DONE;
    });
  }
}
