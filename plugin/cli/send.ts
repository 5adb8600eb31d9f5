import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import type { StreamedPreview } from '../app/use-cases/sending.js';
import { PagepostError } from '../base/error.js';
import { formatAddress } from '../base/text/address.js';
import { counted } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import type { SendRequest } from '../sending/requests.js';
import { type CommandContext, type Define, DONE, repeated, single } from './command.js';
import type { Output } from './output.js';
import { showProgress } from './progress.js';
import { exitStatusOf, printReport } from './report.js';
import { nextLines, seriesLines } from './series.js';

type Flags = Partial<
  Record<'group' | 'to' | 'cc' | 'attach' | 'nameColumn' | 'except' | 'exceptGroup' | 'exceptMailing', string[]> &
    Record<
      | 'toFile'
      | 'encoding'
      | 'column'
      | 'sheet'
      | 'headingLine'
      | 'records'
      | 'where'
      | 'attachEach'
      | 'preheader'
      | 'subject'
      | 'message'
      | 'css'
      | 'replyTo'
      | 'at'
      | 'timeZone'
      | 'transport'
      | 'repeat'
      | 'series'
      | 'key',
      string
    > &
    Record<
      | 'allRecords'
      | 'eachRow'
      | 'onlyIfChanged'
      | 'showChanges'
      | 'hideRemoved'
      | 'textOnly'
      | 'mustRead'
      | 'dryRun'
      | 'queue',
      true
    >
>;

function requestOf(page: string, flags: Flags): SendRequest {
  const {
    to,
    records,
    allRecords,
    subject,
    message,
    css,
    textOnly,
    cc,
    replyTo,
    timeZone,
    transport,
    encoding,
    column,
    sheet,
    headingLine,
  } = flags;
  return {
    ...{ page, to, records, allRecords, subject, message, css, textOnly, cc, replyTo, timeZone, transport },
    ...{ where: flags.where, eachRow: flags.eachRow, attachEach: flags.attachEach, preheader: flags.preheader },
    groups: flags.group,
    except: { groups: flags.exceptGroup, to: flags.except, mailings: flags.exceptMailing },
    file: flags.toFile && { path: flags.toFile, encoding, column, sheet, headingLine, nameColumns: flags.nameColumn },
    unsubscribe: flags.mustRead ? false : undefined,
    attachments: flags.attach?.map((path) => ({ path })),
    sendAt: flags.at,
    idempotencyKey: flags.key,
  };
}

const warningLine = ({ code, message }: Warning): string => `Warning (${code}): ${message}`;

async function printDryRun(preview: StreamedPreview, output: Output): Promise<void> {
  const { recipients, skipped, counts, filteredOut, warnings, fields, branches, notes, file } = preview;
  // Where everybody is skipped or filtered out, the reasons are what was asked for.
  if (!counts.skipped && !filteredOut) await preview.checkNotEmpty();
  const result = {
    recipients: recipients(),
    skipped: skipped(),
    filteredOut,
    warnings,
    fields,
    branches,
    notes,
    ...(file && { file }),
  };
  await output.result(result, async function* () {
    for await (const recipient of recipients())
      yield formatAddress(recipient) + (recipient.attachment ? `  ${recipient.attachment}` : '');
    for await (const { item, reason } of skipped()) yield `Skipped: ${item}  ${reason}`;
    yield* notes;
    for (const field of fields.filter(({ used }) => used))
      yield `{${field.name}}: ${field.value} with a value, ${field.default} with the default, ${field.raw} as typed.`;
    for (const { condition, depth, met, notMet } of branches)
      yield `${'  '.repeat(depth)}{#if ${condition}}: ${met} yes, ${notMet} no.`;
    yield* warnings.map(warningLine);
    const filtered = filteredOut ? `, ${filteredOut.toLocaleString('en')} filtered out` : '';
    yield `${counted(counts.recipients, 'recipient')}, ${counts.skipped.toLocaleString('en')} skipped${filtered}. Nothing was sent.`;
  });
}

async function send({
  args: [page = ''],
  flags,
  config,
  open,
  output,
  interrupted,
}: CommandContext<Flags>): Promise<number> {
  const request = requestOf(page, flags);
  const { repeat, series: replaces, onlyIfChanged, showChanges, hideRemoved } = flags;
  if (repeat === undefined && (replaces || onlyIfChanged || showChanges || hideRemoved))
    throw new PagepostError(
      'bad-request',
      '--series, --only-if-changed, --show-changes and --hide-removed need --repeat.',
    );
  const app = await open();
  if (flags.dryRun) {
    const plan = repeat && (await app.planSeries(THE_OPERATOR, { request: { ...request, repeat } }));
    for (const line of plan ? [plan.schedule, ...nextLines(plan)] : []) output.note(line);
    await app.previewPage(THE_OPERATOR, request, (preview) => printDryRun(preview, output));
    return DONE;
  }

  const onWarnings = (warnings: Warning[]): void => {
    for (const warning of warnings) output.note(warningLine(warning));
  };
  if (repeat !== undefined) {
    const repeating = {
      ...request,
      repeat,
      onlyIfChanged,
      showChanges: hideRemoved ? ('added' as const) : showChanges,
    };
    const series = await app.storeSeries(THE_OPERATOR, { request: repeating, id: replaces }, { onWarnings });
    await output.result(series, () => [...seriesLines(series), 'The site, or "pagepost work", runs it.']);
    return DONE;
  }
  const { id, state } = await app.sendPage(THE_OPERATOR, { request }, { onWarnings });
  const isForLater = flags.queue || state === 'scheduled';
  for (const caveat of app.getCaveats(THE_OPERATOR, { isForLater }).caveats) output.note(caveat);
  if (!config.options.baseUrl && !config.mediawiki && (isForLater || app.site.sendsMail)) {
    output.note(
      `The links in this mail, the one to unsubscribe too, lead to ${app.site.baseUrl}. Give the site's address with --base-url.`,
    );
  }
  if (!isForLater) {
    const worker = app.deliverMailing(THE_OPERATOR, id);
    // What is wrong with the database is in `ended`, and the report would only fail on it again.
    interrupted().then(() => worker.stop().catch(() => {}));
    await showProgress(app, id, worker.ended);
  }
  const mailing = await printReport(app, output, id, 'exceptions');
  return isForLater ? DONE : exitStatusOf(mailing);
}

export function addSend(program: Command, define: Define): void {
  const command = program
    .command('send <page>')
    .description('queue a page, deliver what is due, and report')
    .option('--group <name>', 'a group; may be repeated', repeated)
    .option('--to <text>', 'addresses, contact pages and categories', repeated)
    .option('--to-file <file>', 'a spreadsheet, or a CSV, vCard or plain list', single)
    .option('--encoding <name>', "the list's encoding, where that is uncertain")
    .option('--column <heading>', "the list's address column, where it has several")
    .option('--sheet <name>', "the workbook's sheet")
    .option('--heading-line <number>', "the line with the list's headings, or none")
    .option('--name-column <heading>', "the list's name column, or none; repeat it to join several", repeated)
    .option('--records <type>', 'the records that fields come from; alone, everyone who has one', single)
    .option('--all-records', 'also mail everyone who has such a record')
    .option('--where <condition>', "only those whose fields meet it, as in 'paid = no'", single)
    .option('--except <text>', 'leave out these addresses or contact pages; may be repeated', repeated)
    .option('--except-group <name>', 'leave out this group; may be repeated', repeated)
    .option('--except-mailing <id>', 'leave out those who were sent this mailing; may be repeated', repeated)
    .option('--each-row', 'one copy for each row or record, even where they share an address')
    .option('--subject <text>', "default: the page's title")
    .option('--preheader <text>', 'shown after the subject in an inbox; default: the first words')
    .option('--message <text>', 'put above the page')
    .option('--css <page>', 'a stylesheet')
    .option('--text-only', 'send no HTML')
    .option('--must-read', 'leave out the unsubscribe link')
    .option('--cc <address>', 'gets one copy; may be repeated', repeated)
    .option('--reply-to <address>', 'where replies go', single)
    .option('--attach <file>', 'may be repeated', repeated)
    .option('--attach-each <pattern>', "each person's own file, as in 'bills/{member no}.pdf'", single)
    .option('--at <time>', 'send later, as in 2027-03-01T09:00')
    .option('--time-zone <zone>', "for --at; default: this machine's")
    .option('--repeat <rrule>', "make a series that starts at --at, as in 'FREQ=WEEKLY;BYDAY=MO'", single)
    .option('--only-if-changed', 'pass over those whose copy would read as their last did')
    .option('--show-changes', 'mark what has changed since the last run that was sent')
    .option('--hide-removed', 'the same, but leave out what was removed')
    .option('--series <id>', 'replace this series, in place of making a new one')
    .option('--transport <name>', 'use only this transport')
    .option('--key <text>', 'a second send with the same key gives the first mailing')
    .option('--dry-run', 'list the recipients and warnings, and send nothing')
    .addOption(program.createOption('--queue', 'only queue it').conflicts('dryRun'));
  define(command, send);
}
