// A mailing keeps its whole request, in the two parts that "Send again" needs.

import type { AnsweredFile } from '../../audience/file/answers.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { typedAddress } from '../../base/text/address.js';
import { readBlob, streamBlob } from '../../database/blobs.js';
import type { Database } from '../../database/database.js';
import { readContent } from '../../outbox/store/mailings.js';
import { mailsAllRecords } from '../audience.js';
import type { Sender, SendingContext } from '../context.js';
import { parseFilePattern } from '../own-files/pattern.js';
import type { PageRequest } from '../requests.js';
import type { Extras, Form } from './form.js';
import { parseForm } from './form.js';

export interface SavedRequest {
  /** What the form can show and edit. */
  form: Partial<Form>;
  extras: Extras;
}

/** The blob `request`. A mailing from format 1 has neither `extras` nor `imageCount`. */
export interface StoredRequest extends Partial<SavedRequest> {
  /** The name of the list file, which is the blob `list`. */
  listName: string | undefined;
  /** How many of the mailing's first files are the page's own images. The rest were attached. */
  imageCount?: number;
}

function extrasOf(request: PageRequest): Extras {
  const { from, sender, replyTo, bcc, returnPath, headers, charset, readReceipt, unsubscribe } = request;
  return {
    from: from && typedAddress(from),
    sender: sender && typedAddress(sender),
    replyTo: replyTo.length ? replyTo.map(typedAddress) : undefined,
    bcc: bcc.length ? bcc.map(typedAddress) : undefined,
    returnPath: returnPath?.email,
    headers: Object.keys(headers).length ? headers : undefined,
    charset,
    readReceipt: typeof readReceipt === 'object' ? typedAddress(readReceipt) : undefined,
    unsubscribe: unsubscribe || undefined,
  };
}

/** For a request that came from the library or the command line. */
export function splitRequest(request: PageRequest): SavedRequest {
  const { groups = [], records, except, attachEach } = request;
  const file: Partial<AnsweredFile> | undefined = request.file && { ...request.file, content: undefined };
  const [to, allRecords] = [request.to?.join('\n') ?? '', mailsAllRecords(request)];
  const { page, subject, message, css, textOnly, priority, transport, sendAt, timeZone } = request;
  const form = {
    ...{ page, groups, to, records, allRecords, subject, message, css, textOnly, priority, transport, timeZone },
    ...(file && { encoding: file.encoding, column: file.column, sheet: file.sheet }),
    ...(file?.headingLine && { headingLine: String(file.headingLine) }),
    ...(file?.nameColumns && { nameColumns: [file.nameColumns].flat() }),
    ...{
      where: request.where,
      eachRow: request.eachRow,
      preheader: request.preheader,
      noPreheader: request.preheader === '',
    },
    ...{ exceptGroups: except?.groups, exceptTo: except?.to?.join('\n'), exceptMailings: except?.mailings },
    attachEach: attachEach && parseFilePattern(attachEach).rest,
    ...request.smime,
    cc: request.cc.map(typedAddress).join(', '),
    mustRead: request.unsubscribe === false,
    readReceipt: request.readReceipt !== false,
    sendAt: sendAt instanceof Date ? sendAt.toISOString() : sendAt,
  };
  return { form, extras: extrasOf(request) };
}

export async function readStoredRequest(database: Database, id: string): Promise<StoredRequest> {
  const stored = String(await readBlob(database, id, 'request'));
  if (stored) return JSON.parse(stored);
  throw new PagepostError(
    'not-found',
    t('This mailing cannot be sent again: it was no page, or its data has been removed.'),
  );
}

/** The form that makes a mailing again, with its files uploaded afresh. */
export async function formOfMailing({ database, uploads }: SendingContext, sender: Sender, id: string): Promise<Form> {
  const { form, extras = {}, listName, imageCount } = await readStoredRequest(database, id);
  const attachments: string[] = [];
  for (const [index, { filename: name, type, cid }] of (await readContent(database, id)).files.entries()) {
    if (imageCount === undefined ? cid : index < imageCount) continue;
    attachments.push((await uploads.add(sender.id, { name, type }, streamBlob(database, id, `file-${index}`))).id);
  }
  return parseForm({
    ...form,
    file: await uploads.addStoredList(sender.id, id, listName),
    attachments,
    // Personal files are chosen anew, unless their uploads are still kept.
    eachFiles: (await uploads.find(sender.id, form?.eachFiles ?? [])).map((upload) => upload.id),
    sendAt: '',
    idempotencyKey: '',
    basedOn: Object.keys(extras).length ? id : '',
  });
}
