import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { suppressionsCsv } from '../audience/suppressions.js';
import { counted } from '../base/text/wording.js';
import { describeTopic } from '../base/topics.js';
import { typedAddresses } from '../sending/form/form.js';
import { type Define, DONE } from './command.js';

export function addSuppressions(program: Command, define: Define): void {
  const group = program.command('suppressions').description('manage the addresses that mailings skip');

  define(group.command('list').description('list them'), async ({ open, output }) => {
    const suppressions = (await open()).listSuppressions(THE_OPERATOR);
    await output.result(suppressions, async function* () {
      for await (const { email, topic, reason, note } of suppressions)
        yield `${email}  ${describeTopic(topic)}  ${reason}  ${note}`.trimEnd();
    });
    return DONE;
  });

  define(group.command('export').description('print them as CSV'), async ({ open, output }) => {
    const all = (await open()).listSuppressions(THE_OPERATOR);
    await (output.wantsJson ? output.json(all) : output.write(suppressionsCsv(all)));
    return DONE;
  });

  const add = group
    .command('add <address...>')
    .description('stop all mailings to these')
    .option('--note <text>', 'why');
  define<{ note?: string }>(add, async ({ args, flags, open, output }) => {
    const addresses = typedAddresses('Addresses', args.join('\n'));
    const { added } = await (await open()).addSuppressions(THE_OPERATOR, addresses, flags.note);
    await output.result({ added }, () => [`${counted(added, 'address is', 'addresses are')} suppressed.`]);
    return DONE;
  });

  define(
    group.command('remove <address...>').description('let these be mailed again'),
    async ({ args, open, output }) => {
      const { removed } = await (await open()).removeSuppressions(THE_OPERATOR, args);
      await output.result({ removed }, () => [`${counted(removed, 'suppression')} removed.`]);
      return DONE;
    },
  );
}
