import type { Command } from 'commander';
import type { Parts } from '../app/services.js';
import { formatAddress } from '../base/text/address.js';
import { counted } from '../base/text/wording.js';
import { validate } from '../base/validate.js';
import { caveats } from '../outbox/caveats.js';
import type { Mailing } from '../outbox/mailing.js';
import { findByKey } from '../outbox/queue.js';
import { readMailing } from '../outbox/store/mailings.js';
import { THE_OPERATOR } from '../sending/context.js';
import { type Draft, review, withDraft } from '../sending/draft.js';
import { recipientsOf, skippedOf } from '../sending/preview.js';
import { type PageRequest, pageRequest } from '../sending/requests.js';
import { checkNotEmpty, queueDraft } from '../sending/send-page.js';
import { type Define, DONE, type Run, repeated, single } from './command.js';
import type { Output } from './output.js';
import { showProgress } from './progress.js';
import { printReport, statusOf } from './report.js';

type Flags = Partial<
  Record<'group' | 'to' | 'cc' | 'attach', string[]> &
    Record<
      | 'toFile'
      | 'encoding'
      | 'column'
      | 'sheet'
      | 'records'
      | 'subject'
      | 'message'
      | 'css'
      | 'replyTo'
      | 'at'
      | 'timeZone'
      | 'transport'
      | 'key',
      string
    > &
    Record<'allRecords' | 'textOnly' | 'mustRead' | 'dryRun' | 'queue', true>
>;

function requestOf(page: string | undefined, flags: Flags): PageRequest {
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
  } = flags;
  const request = {
    ...{ page, to, records, allRecords, subject, message, css, textOnly, cc, replyTo, timeZone, transport },
    groups: flags.group,
    file: flags.toFile && { path: flags.toFile, encoding, column, sheet },
    unsubscribe: flags.mustRead ? false : undefined,
    attachments: flags.attach?.map((path) => ({ path })),
    sendAt: flags.at,
    idempotencyKey: flags.key,
  };
  return validate(pageRequest, request, 'bad-request');
}

async function printDryRun(parts: Parts, draft: Draft, output: Output): Promise<number> {
  const { recipientList, notes } = draft;
  // Where everybody is skipped, the reasons are what was asked for.
  if (!recipientList.skippedCount) await checkNotEmpty(draft);
  const { fields, warnings } = await review(parts, draft);
  await output.result(
    { recipients: recipientsOf(recipientList), skipped: skippedOf(recipientList), warnings, fields, notes },
    async function* () {
      for await (const recipient of recipientsOf(recipientList)) yield formatAddress(recipient);
      for await (const { item, reason } of skippedOf(recipientList)) yield `Skipped: ${item}  ${reason}`;
      yield* notes;
      for (const field of fields.filter(({ used }) => used))
        yield `{${field.name}}: ${field.value} with a value, ${field.default} with the default, ${field.raw} as typed.`;
      for (const { code, message } of warnings) yield `Warning (${code}): ${message}`;
      yield `${counted(recipientList.recipientCount, 'recipient')}, ${recipientList.skippedCount.toLocaleString('en')} skipped. Nothing was sent.`;
    },
  );
  return DONE;
}

async function queue(parts: Parts, request: PageRequest, output: Output): Promise<Mailing> {
  const earlier = await findByKey(parts, THE_OPERATOR, request.idempotencyKey);
  if (earlier) return earlier;
  return withDraft(parts, request, THE_OPERATOR, async (draft) => {
    for (const { code, message } of (await review(parts, draft)).warnings) output.note(`Warning (${code}): ${message}`);
    return queueDraft(parts, draft);
  });
}

async function send({ args: [page], flags, config, open, output, interrupted }: Run<Flags>): Promise<number> {
  const request = requestOf(page, flags);
  const parts = await open();
  if (flags.dryRun) return withDraft(parts, request, THE_OPERATOR, (draft) => printDryRun(parts, draft, output));

  const { id, state } = await queue(parts, request, output);
  const isForLater = flags.queue || state === 'scheduled';
  for (const caveat of caveats(parts, { isForLater })) output.note(caveat);
  if (!config.options.baseUrl && !config.mediawiki && (isForLater || parts.transports.some(({ folder }) => !folder))) {
    output.note(
      `The links in this mail, the one to unsubscribe too, lead to ${parts.settings.baseUrl}. Give the site's address with --base-url.`,
    );
  }
  if (!isForLater) {
    parts.renderer.close();
    const worker = parts.startWorker({ life: 'drain', only: id });
    // What is wrong with the database is in `ended`, and the report would only fail on it again.
    interrupted().then(() => worker.stop().catch(() => {}));
    await showProgress(parts, id, worker.ended);
  }
  const mailing = await readMailing(parts, id);
  await printReport(parts, output, mailing, 'exceptions');
  return isForLater ? DONE : statusOf(mailing);
}

export function addSend(program: Command, define: Define): void {
  const command = program
    .command('send <page>')
    .description('queue a page, deliver what is due, and report')
    .option('--group <name>', 'a group; may be repeated', repeated)
    .option('--to <text>', 'addresses, contact pages and categories', repeated)
    .option('--to-file <file>', 'a CSV, TSV, plain or .xlsx list', single)
    .option('--encoding <name>', "the list's encoding, where that is uncertain")
    .option('--column <heading>', "the list's address column, where it has several")
    .option('--sheet <name>', "the workbook's sheet")
    .option('--records <type>', 'the records that fields come from; alone, everyone who has one', single)
    .option('--all-records', 'also mail everyone who has such a record')
    .option('--subject <text>', "default: the page's title")
    .option('--message <text>', 'put above the page')
    .option('--css <page>', 'a stylesheet')
    .option('--text-only', 'send no HTML')
    .option('--must-read', 'leave out the unsubscribe link')
    .option('--cc <address>', 'gets one copy; may be repeated', repeated)
    .option('--reply-to <address>', 'where replies go', single)
    .option('--attach <file>', 'may be repeated', repeated)
    .option('--at <time>', 'send later, as in 2027-03-01T09:00')
    .option('--time-zone <zone>', "for --at; default: this machine's")
    .option('--transport <name>', 'use only this transport')
    .option('--key <text>', 'a second send with the same key gives the first mailing')
    .option('--dry-run', 'list the recipients and warnings, and send nothing')
    .addOption(program.createOption('--queue', 'only queue it').conflicts('dryRun'));
  define(command, send);
}
