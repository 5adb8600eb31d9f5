// The files of a form that the host's own middleware has read before the router.

import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import type { Request } from 'express';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { slicesOf } from '../base/text/file-bytes.js';

export interface HostFile {
  field: string;
  name: string;
  type: string;
  size: number;
  /** Its bytes, or the path at which the host has put them. */
  source: Buffer | string;
}

export function middlewareOrderError(cause?: unknown): PagepostError {
  return new PagepostError(
    'bad-request',
    t(
      "The site's own upload middleware read this form first, and did not pass all of it on, so nothing was sent. The site's administrator must change the order of the middleware, and mount Pagepost's router before it.",
    ),
    { cause },
  );
}

/** Browsers send a name as UTF-8, and by default both parsers read it as Latin-1. */
function repairName(name: string): string {
  const bytes = Buffer.from(name, 'latin1');
  return bytes.toString('latin1') === name && isUtf8(bytes) ? bytes.toString() : name;
}

/** Each pair of names is multer's, and then express-fileupload's. */
function asHostFile(key: string, entry: unknown): HostFile[] {
  const file: Record<string, unknown> = Object(entry);
  const name = file.originalname ?? file.name;
  const source = file.buffer ?? (file.path || file.tempFilePath || file.data);
  const { fieldname = key, mimetype: type, size, truncated } = file;
  if (truncated) throw middlewareOrderError();
  if (!name || typeof name !== 'string' || typeof type !== 'string' || typeof size !== 'number') return [];
  if (typeof source !== 'string' && !Buffer.isBuffer(source)) return [];
  return [{ field: String(fieldname), name: repairName(name), type, size, source }];
}

/** The files that multer or express-fileupload has kept. It is undefined if neither seems to have run. */
export function hostFilesOf(request: Request): HostFile[] | undefined {
  const { file, files } = request as { file?: unknown; files?: unknown };
  if (file === undefined && files === undefined) return undefined;
  return Object.entries({ ...Object(files), ...(file ? { '': file } : {}) }).flatMap(([key, entries]) =>
    [entries].flat().flatMap((entry) => asHostFile(key, entry)),
  );
}

export async function* contentOf({ source, size }: HostFile): AsyncGenerator<Buffer> {
  let bytes = 0;
  try {
    for await (const chunk of typeof source === 'string' ? createReadStream(source) : slicesOf(source)) {
      bytes += chunk.length;
      yield chunk;
    }
  } catch (error) {
    throw middlewareOrderError(error);
  }
  if (bytes !== size) throw middlewareOrderError();
}
