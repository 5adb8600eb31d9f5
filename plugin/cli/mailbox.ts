import type { Command } from 'commander';
import type { Parts } from '../app/services.js';
import { PagepostError } from '../base/error.js';
import { formatAddress } from '../base/text/address.js';
import { counted, showBytes } from '../base/text/wording.js';
import { importFile } from '../mailbox/import.js';
import { listMessages } from '../mailbox/listing.js';
import type { MessageSummary } from '../mailbox/messages.js';
import { describe, openMessage } from '../mailbox/open.js';
import { type Define, DONE, type Run, SOME_FAILED } from './command.js';

async function fetchNew({ open, output }: Run<object>): Promise<number> {
  const check = await (await open()).fetcher.check();
  await output.result(check, () => [check.error || `${counted(check.stored, 'new message')}.`]);
  return check.error ? SOME_FAILED : DONE;
}

/** A file that cannot be read is named, and does not hold up the others. */
async function importFiles({ args: files, open, output }: Run<object>): Promise<number> {
  const parts = await open();
  let refused = 0;
  async function* imported(): AsyncGenerator<{
    file: string;
    id?: number;
    kind: string;
    isNew: boolean;
    subject: string;
    problem: string;
  }> {
    for (const file of files) {
      try {
        for await (const { id, kind, isNew, mail } of importFile(parts, file))
          yield { file, id, kind, isNew, problem: mail.problem, ...describe(mail) };
      } catch (error) {
        if (!(error instanceof PagepostError) || ++refused === files.length) throw error;
        output.note(`pagepost: ${error.message}`);
      }
    }
  }
  await output.result(imported(), async function* () {
    for await (const { id, kind, isNew, subject, problem } of imported())
      yield `${id}  ${kind}  ${subject}${isNew ? '' : '  (already there)'}  ${problem}`.trimEnd();
  });
  return refused ? SOME_FAILED : DONE;
}

type ListFlags = { trash?: true; search?: string };

async function* everyMessage({ database }: Parts, { trash, search }: ListFlags): AsyncGenerator<MessageSummary> {
  for (let offset = 0, total = 1; offset < total; offset += 1000) {
    const page = await listMessages(database, { folder: trash ? 'trash' : 'inbox', search, offset, limit: 1000 });
    total = page.total;
    yield* page.messages;
  }
}

async function list({ flags, open, output }: Run<ListFlags>): Promise<number> {
  const parts = await open();
  await output.result(everyMessage(parts, flags), async function* () {
    for await (const { id, unread, date, from, subject } of everyMessage(parts, flags)) {
      yield `${String(id).padStart(5)} ${unread ? '*' : ' '} ${date.toISOString().slice(0, 10)}  ${from.name || from.email}  ${subject}`;
    }
  });
  return DONE;
}

async function show({ args: [id = ''], open, output }: Run<object>): Promise<number> {
  const { summary, mail } = await openMessage((await open()).database, id);
  const message = { ...summary, ...describe(mail) };
  await output.result(message, function* () {
    for (const [name, people] of Object.entries({
      From: [message.from],
      To: message.to,
      Cc: message.cc,
      Bcc: message.bcc,
    })) {
      if (people.length) yield `${name}: ${people.map(formatAddress).join(', ')}`;
    }
    yield `Date: ${message.date.toISOString()}\nSubject: ${message.subject}`;
    for (const { filename, size } of message.attachments) yield `Attached: ${filename} (${showBytes(size)})`;
    yield `\n${message.problem || message.text}`;
  });
  return DONE;
}

export function addMailbox(program: Command, define: Define): void {
  const group = program.command('mailbox').description("work with the site's incoming mail");
  define(group.command('fetch').description('fetch new mail from the server'), fetchNew);
  define(group.command('import <file...>').description('store .eml and mbox files'), importFiles);
  define(
    group
      .command('list')
      .description('list the Inbox')
      .option('--trash', 'list the Trash')
      .option('--search <words>', 'only those with these words'),
    list,
  );
  define(group.command('show <id>').description('print a message'), show);
}
