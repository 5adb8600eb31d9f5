import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { newId } from '../../base/id.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import { type BlobRange, type Bytes, blobRange, streamBlob, writeLargeBlob } from '../../database/blobs.js';
import type { Database } from '../../database/database.js';

/** Something that a sender has given a form, and that has to outlast the request. */
export interface Upload {
  id: string;
  name: string;
  type: string;
  size: number;
}

/** The `type` of a filled-in form. It has no slash, so no file can have it. */
export const FORM = 'form';

const KEPT_MS = 86_400_000;
const KEPT = { forms: 50, files: 200 };

/** Keeps uploads for a day, in the database, so that any of the site's processes can take the next request. */
export class Uploads {
  readonly #database: Database;
  readonly #limits: Limits;

  constructor(database: Database, limits: Limits) {
    this.#database = database;
    this.#limits = limits;
  }

  async add(userId: string, about: Pick<Upload, 'name' | 'type'>, content: Bytes): Promise<Upload> {
    const upload = { id: newId(), name: shorten(oneLine(about.name), 250), type: shorten(about.type, 250) };
    await this.#database.transaction((db, now) =>
      db
        .insertInto('uploads')
        .values({ ...upload, user_id: userId, size: 0, created_at: now })
        .execute(),
    );
    try {
      const size = await writeLargeBlob(this.#database, upload.id, 'upload', content, (bytes) => {
        if (bytes > this.#limits.fileBytes)
          throw overLimit(this.#limits, 'fileBytes', t('{name} has too many bytes', { name: upload.name }));
      });
      await this.#database.transaction((db) =>
        db.updateTable('uploads').set({ size }).where('id', '=', upload.id).execute(),
      );
      await this.#makeRoom(userId);
      return { ...upload, size };
    } catch (error) {
      await this.#remove([upload.id]);
      throw error;
    }
  }

  /** Uploads the list file that a mailing or a saved audience keeps, if it has one, and gives the form's value for it. */
  async addStoredList(userId: string, owner: string, name: string | undefined): Promise<string> {
    if (!name) return '';
    const about = { name, type: 'application/octet-stream' };
    return (await this.add(userId, about, streamBlob(this.#database, owner, 'list'))).id;
  }

  /** Those of `ids` that are still kept and are this user's, in the same order. */
  async find(userId: string, ids: string[]): Promise<Upload[]> {
    const query = this.#database.queries.selectFrom('uploads').select(['id', 'name', 'type', 'size']);
    const rows = ids.length ? await query.where('user_id', '=', userId).where('id', 'in', ids).execute() : [];
    return ids.flatMap((id) => rows.find((row) => row.id === id) ?? []);
  }

  async require(userId: string, ids: string[]): Promise<Upload[]> {
    const found = await this.find(userId, ids);
    if (found.length < ids.length)
      throw new PagepostError('not-found', t('A file that was uploaded earlier is no longer kept. Choose it again.'));
    return found;
  }

  read({ id }: Upload): AsyncGenerator<Buffer> {
    return streamBlob(this.#database, id, 'upload');
  }

  rangeOf({ id }: Upload): BlobRange {
    return blobRange(this.#database, id, 'upload');
  }

  /** Removes what is over a day old, whoever's it is. */
  async sweep(): Promise<void> {
    const old = await this.#database.queries
      .selectFrom('uploads')
      .select('id')
      .where('created_at', '<', Date.now() - KEPT_MS)
      .execute();
    await this.#remove(old.map(({ id }) => id));
  }

  /** Nobody can fill the database: a user's oldest uploads give way to the new. */
  async #makeRoom(userId: string): Promise<void> {
    const own = await this.#database.queries
      .selectFrom('uploads')
      .select(['id', 'type', 'size'])
      .where('user_id', '=', userId)
      .orderBy('created_at', 'desc')
      .execute();
    const left = { bytes: 2 * (this.#limits.fileBytes + this.#limits.attachmentBytes), ...KEPT };
    const surplus = own.filter(({ type, size }) => {
      left.bytes -= size;
      return --left[type === FORM ? 'forms' : 'files'] < 0 || left.bytes < 0;
    });
    await this.#remove(surplus.map(({ id }) => id));
  }

  async #remove(ids: string[]): Promise<void> {
    for (const id of ids) {
      await this.#database.transaction(async (db) => {
        await db.deleteFrom('blobs').where('owner', '=', id).execute();
        await db.deleteFrom('uploads').where('id', '=', id).execute();
      });
    }
  }
}
