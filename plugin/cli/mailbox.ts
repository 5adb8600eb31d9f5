import { type Command, Option } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import type { ImportedMessage } from '../app/use-cases/mailbox.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { formatAddress } from '../base/text/address.js';
import { counted, showBytes } from '../base/text/wording.js';
import { type CommandContext, type Define, DONE, SOME_FAILED } from './command.js';

async function fetchNew({ open, output }: CommandContext<object>): Promise<number> {
  const check = await (await open()).checkMail(THE_OPERATOR);
  await output.result(check, () =>
    [check.error || `${counted(check.stored, 'new message')}.`, check.warning].filter(Boolean),
  );
  return check.error || check.unreadable ? SOME_FAILED : DONE;
}

/** A file that cannot be read is named, and does not hold up the others. */
async function importFiles({ args: files, open, output }: CommandContext<object>): Promise<number> {
  const app = await open();
  let refused = 0;
  async function* imported(): AsyncGenerator<ImportedMessage & { file: string }> {
    for (const file of files) {
      try {
        for await (const message of app.importMessages(THE_OPERATOR, file)) yield { file, ...message };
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

async function list({
  flags,
  open,
  output,
}: CommandContext<{ trash?: true; sent?: true; search?: string }>): Promise<number> {
  const messages = (await open()).listMessages(THE_OPERATOR, {
    folder: flags.trash ? 'trash' : flags.sent ? 'sent' : 'inbox',
    search: flags.search,
  });
  await output.result(messages, async function* () {
    for await (const { id, unread, date, from, subject, sent, answered } of messages) {
      const who = sent ? t('To {people}', { people: sent.to }) : from.name || from.email;
      const mark = sent?.state ?? (answered && t('answered'));
      yield `${String(id).padStart(5)} ${unread ? '*' : ' '} ${date.toISOString().slice(0, 10)}  ${who}  ${subject}${mark ? `  (${mark})` : ''}`;
    }
  });
  return DONE;
}

async function show({ args: [id = ''], open, output }: CommandContext<object>): Promise<number> {
  const app = await open();
  const { message } = await app.getMessage(THE_OPERATOR, id);
  message.text = (await app.getMessageContents(THE_OPERATOR, id, { files: [], text: true })).text;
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
    if (message.sent) yield t('Written by {by}. {detail}', { by: message.sent.by, detail: message.sent.detail });
    for (const { kind, by, date, detail } of message.answers)
      yield t('{kind, select, forward {Forwarded by {by}} other {Answered by {by}}} at {time}. {detail}', {
        kind,
        by,
        time: date.toISOString(),
        detail,
      });
    yield* message.notes;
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
      .addOption(new Option('--sent', 'list what admins have written').conflicts('trash'))
      .option('--search <words>', 'only those with these words'),
    list,
  );
  define(group.command('show <id>').description('print a message'), show);
}
