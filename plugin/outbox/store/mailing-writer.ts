import { createHash } from 'node:crypto';
import { PagepostError } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import { newId } from '../../base/id.js';
import { type Limits, overLimit } from '../../base/limits.js';
import type { Reason } from '../../base/reasons.js';
import { englishOf, reasonData } from '../../base/reasons.js';
import { shortLived } from '../../base/short-lived.js';
import { shorten } from '../../base/text/wording.js';
import { type Bytes, inPieces, writeBlob } from '../../database/blobs.js';
import { type MailingRow, NO_COUNTS } from '../../database/tables.js';
import type { Addressee } from '../../message/build.js';
import type { Content, FileInfo } from '../../message/content.js';
import type { OutboxContext, Transaction } from '../context.js';
import { inTransaction } from '../context.js';
import type { Person } from '../mailing.js';
import { type Mailing, toMailing } from '../mailing.js';
import { needsOf } from '../routing.js';
import { transition } from '../states.js';
import { insertDeliveries, type NewRow } from './statements.js';

export interface NewDelivery extends Pick<Addressee, 'email' | 'name' | 'values' | 'topics'> {
  /** Why it is skipped, if it is. */
  skipped?: Reason;
}

export interface NewFile extends Omit<FileInfo, 'size'> {
  content: Bytes;
}

/** A file that the deliveries name by its `index`. See `OwnFile`. */
export interface NewOwnFile {
  index: number;
  content: Bytes;
}

export interface NewMailing extends Pick<MailingRow, 'kind' | 'page' | 'subject' | 'audience'> {
  audience_data?: string;
  sender: Person;
  idempotencyKey: string | undefined;
  transport: string | undefined;
  /** A time, or a wait in which it can still be called off. One that is overdue waits for someone to send it. */
  when: { at: Date; isOverdue?: boolean } | { afterSeconds: number };
  content: Omit<Content, 'files'>;
  files: NewFile[];
  ownFiles?: Iterable<NewOwnFile>;
  /** The whole request, kept as JSON so that it can be sent again. */
  request: object | undefined;
  /** The uploaded list, kept for the same reason. */
  list?: Bytes;
  /** Called once every delivery is counted in the database, and may still refuse the mailing. */
  admit?(): Promise<void>;
  deliveries: AsyncIterable<NewDelivery[]> | NewDelivery[][];
}

/** Bounds the size of an insert, for MySQL's packet limit. */
const INSERT_BYTES = 1024 * 1024;

const UNTOUCHED = {
  ...NO_COUNTS,
  status: 'preparing',
  reason: '',
  reason_data: null,
  send_at: null,
  started_at: null,
  message_bytes: 0,
  streak: 0,
  streak_kind: '',
  forgotten: 0,
} as const;

export function hashKey(sender: Person, key: string): string {
  return createHash('sha256')
    .update(JSON.stringify([sender.id, key]))
    .digest('hex');
}

/** `total` is of all a mailing's files so far, its embedded images included. */
export function checkFileBytes(limits: Limits, filename: string, size: number, total: number): void {
  if (total > limits.attachmentBytes + limits.embeddedImageBytes || size > limits.attachmentBytes)
    throw overLimit(limits, 'attachmentBytes', t('With {filename}, the attachments have too many bytes', { filename }));
}

/** An estimate from above: quoted-printable adds about a tenth, and base64 over a third. */
function messageBytes({ html, text, files }: Content, ownFileBytes: number): number {
  const textBytes = Buffer.byteLength(JSON.stringify([html, text]));
  return Math.round(
    2000 + textBytes * 1.1 + files.reduce((sum, file) => sum + file.size * 1.37 + 300, ownFileBytes * 1.37),
  );
}

/** Writes a mailing that nobody can see yet, in short transactions so that the workers are never held up. */
export class MailingWriter {
  readonly id = newId();
  readonly #context: OutboxContext;
  #position = 0;
  #largestOwnFile = 0;

  constructor(context: OutboxContext) {
    this.#context = context;
  }

  /** False when its idempotency key is taken. */
  start({
    kind,
    page,
    subject,
    audience,
    audience_data,
    sender,
    idempotencyKey,
    transport,
    content,
  }: NewMailing): Promise<boolean> {
    const { database, transports } = this.#context;
    return database.transaction((db, now) => {
      const row = {
        ...UNTOUCHED,
        id: this.id,
        kind,
        page: shorten(page, 255),
        subject,
        audience,
        audience_data: audience_data ?? null,
        mode: content.mode,
        sender_id: shorten(sender.id, 255),
        sender_name: sender.name,
        idempotency_key: idempotencyKey === undefined ? null : hashKey(sender, idempotencyKey),
        ...needsOf(transport, transports),
        created_at: now,
        updated_at: now,
        due_at: now + this.#leaseMs,
      } satisfies MailingRow;
      return database.insertIfNew(db.insertInto('mailings').values(row));
    });
  }

  async addFiles(files: NewFile[]): Promise<FileInfo[]> {
    const { limits } = this.#context.settings;
    const stored: FileInfo[] = [];
    let attached = 0;
    for (const { content, ...about } of files) {
      const size = await this.#addBlob(`file-${stored.length}`, content, (bytes) =>
        checkFileBytes(limits, about.filename, bytes, attached + bytes),
      );
      attached += size;
      stored.push({ ...about, size });
    }
    return stored;
  }

  /** They are numbered on from the `sharedCount` files that everybody gets. */
  async addOwnFiles(files: Iterable<NewOwnFile>, sharedCount: number): Promise<void> {
    for (const { index, content } of files)
      this.#largestOwnFile = Math.max(
        this.#largestOwnFile,
        await this.#addBlob(`file-${sharedCount + index}`, content),
      );
  }

  async addList(list: Bytes): Promise<void> {
    await this.#addBlob('list', list);
  }

  async addDeliveries(batch: NewDelivery[]): Promise<void> {
    let rows: NewRow[] = [];
    let bytes = 0;
    for (const [index, { email, name, values, topics, skipped }] of batch.entries()) {
      const data = JSON.stringify([values, topics]);
      rows.push(
        shortLived({
          position: ++this.#position,
          email,
          name,
          data,
          state: skipped ? 'skipped' : 'queued',
          reply: skipped ? englishOf(skipped) : '',
          reason_data: skipped ? reasonData(skipped) : null,
        }),
      );
      bytes += 3 * data.length;
      if (bytes < INSERT_BYTES && index < batch.length - 1) continue;
      const queued = rows.filter(({ state }) => state === 'queued').length;
      await this.#step((tx) => insertDeliveries(tx, { id: this.id, now: tx.now, rows }), {
        queued,
        skipped: rows.length - queued,
      });
      [rows, bytes] = [[], 0];
    }
  }

  /** The one moment at which the whole mailing comes into being. */
  finish({ when, sender, request }: NewMailing, content: Content): Promise<Mailing> {
    return this.#step(async (tx) => {
      const { db, now } = tx;
      await writeBlob(db, this.id, 'content', [JSON.stringify(content)]);
      if (request) await writeBlob(db, this.id, 'request', [JSON.stringify(request)]);
      const sendAt = 'at' in when ? when.at.getTime() : now + Math.round(when.afterSeconds * 1000);
      const isLater = sendAt > now || ('at' in when && when.isOverdue);
      const change = {
        send_at: isLater ? sendAt : null,
        due_at: now,
        message_bytes: messageBytes(content, this.#largestOwnFile),
      };
      await transition(tx, this.id, { name: isLater ? 'schedule' : 'queue', by: 'writer', change });
      await db
        .insertInto('actions')
        .values({ mailing_id: this.id, at: now, who: sender.name, what: 'queue' })
        .execute();
      return toMailing(await db.selectFrom('mailings').selectAll().where('id', '=', this.id).executeTakeFirstOrThrow());
    });
  }

  /** Returns its size. `check` is told the size so far. */
  async #addBlob(name: string, content: Bytes, check?: (size: number) => void): Promise<number> {
    let [size, piece] = [0, 0];
    for await (const data of inPieces(content)) {
      size += data.length;
      check?.(size);
      await this.#step(({ db }) => db.insertInto('blobs').values({ owner: this.id, name, piece, data }).execute());
      piece++;
    }
    return size;
  }

  get #leaseMs(): number {
    return Math.max(this.#context.settings.outbox.leaseSeconds, 30) * 1000;
  }

  /** Each step renews the lease, and fails if the mailing has meanwhile been swept away as abandoned. */
  async #step<Result>(work: (tx: Transaction) => Promise<Result>, added = { queued: 0, skipped: 0 }): Promise<Result> {
    await yieldToEventLoop();
    return inTransaction(this.#context, async (tx) => {
      const { db, now } = tx;
      const { numUpdatedRows } = await db
        .updateTable('mailings')
        .set((eb) => ({
          due_at: now + this.#leaseMs,
          queued: eb('queued', '+', added.queued),
          skipped: eb('skipped', '+', added.skipped),
        }))
        .where((where) => where.and({ id: this.id, status: 'preparing', forgotten: 0 }))
        .executeTakeFirstOrThrow();
      if (!numUpdatedRows)
        throw new PagepostError('database', t('Queueing stalled for too long, and nothing was queued. Try again.'));
      return work(tx);
    });
  }
}
