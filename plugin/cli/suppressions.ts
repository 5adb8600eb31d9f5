import type { Command } from 'commander';
import { describeTopic, EVERYTHING } from '../audience/recipient.js';
import { suppressionsCsv } from '../audience/suppressions.js';
import { counted } from '../base/text/wording.js';
import { typedAddresses } from '../sending/form/form.js';
import { type Define, DONE } from './command.js';

export function addSuppressions(program: Command, define: Define): void {
  const group = program.command('suppressions').description('manage the addresses that mailings skip');

  define(group.command('list').description('list them'), async ({ open, output }) => {
    const { suppressions } = await open();
    await output.result(suppressions.list(), async function* () {
      for await (const { email, topic, reason, note } of suppressions.list())
        yield `${email}  ${describeTopic(topic)}  ${reason}  ${note}`.trimEnd();
    });
    return DONE;
  });

  define(group.command('export').description('print them as CSV'), async ({ open, output }) => {
    const all = (await open()).suppressions.list();
    await (output.wantsJson ? output.json(all) : output.write(suppressionsCsv(all)));
    return DONE;
  });

  const add = group
    .command('add <address...>')
    .description('stop all mailings to these')
    .option('--note <text>', 'why');
  define<{ note?: string }>(add, async ({ args, flags, open, output }) => {
    const addresses = typedAddresses('Addresses', args.join('\n'));
    const { suppressions } = await open();
    for (const address of addresses) await suppressions.add(address, [EVERYTHING], 'admin', flags.note);
    await output.result({ added: addresses.length }, () => [
      `${counted(addresses.length, 'address is', 'addresses are')} suppressed.`,
    ]);
    return DONE;
  });

  define(
    group.command('remove <address...>').description('let these be mailed again'),
    async ({ args, open, output }) => {
      const { suppressions } = await open();
      let removed = 0;
      for (const address of args) removed += await suppressions.remove(address);
      await output.result({ removed }, () => [`${counted(removed, 'suppression')} removed.`]);
      return DONE;
    },
  );
}
