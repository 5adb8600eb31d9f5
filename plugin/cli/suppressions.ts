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

  const fromFile = group
    .command('import <file>')
    .description("stop all mailings to those in a list, or take in Pagepost's own export")
    .option('--where <condition>', "only the rows that meet it, as in 'status = unsubscribed'")
    .option('--encoding <name>', "the list's encoding, where that is uncertain")
    .option('--column <heading>', "the list's address column, where it has several")
    .option('--sheet <name>', "the workbook's sheet")
    .option('--heading-line <number>', 'the line that has the headings, or none');
  type ImportFlags = Partial<Record<'where' | 'encoding' | 'column' | 'sheet' | 'headingLine', string>>;
  define<ImportFlags>(fromFile, async ({ args: [path = ''], flags, open, output }) => {
    const { where, encoding, column, sheet, headingLine } = flags;
    const file = { path, encoding, column, sheet, headingLine };
    const result = await (await open()).importSuppressions(THE_OPERATOR, { file, where });
    const { added, known, skipped, filteredOut, examples } = result;
    await output.result(result, () => [
      `Added ${added}, known ${known}, skipped ${skipped}${where ? `, filtered out ${filteredOut}` : ''}.`,
      ...examples.map(({ item, reason }) => `  ${item}: ${reason}`),
    ]);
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
