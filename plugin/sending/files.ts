import { createReadStream } from 'node:fs';
import { access, constants, readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { detectMimeType } from 'nodemailer/lib/mime-funcs';
import type { AnsweredFile } from '../audience/file/answers.js';
import { unreadable } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Limits } from '../base/limits.js';
import { overLimit } from '../base/limits.js';
import { bytesOnDisk } from '../base/text/file-bytes.js';
import type { Bytes } from '../database/blobs.js';
import { checkFileBytes, type NewFile } from '../outbox/store/mailing-writer.js';
import type { Attachment, PageRequest } from './requests.js';

export async function readListFile(file: NonNullable<PageRequest['file']>, limits: Limits): Promise<AnsweredFile> {
  if ('content' in file)
    return { ...file, content: Buffer.from(file.content.buffer, file.content.byteOffset, file.content.length) };
  const { path, ...answers } = file;
  try {
    const info = await stat(path);
    if (info.size > limits.fileBytes)
      throw overLimit(limits, 'fileBytes', t('{name} has too many bytes', { name: path }));
    await access(path, constants.R_OK);
    // A pipe can be read only once.
    return {
      name: basename(path),
      content: info.isFile() ? bytesOnDisk(path, info.size) : await readFile(path),
      ...answers,
    };
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function* bytesOf({ path = '', content, filename }: Attachment): AsyncGenerator<Uint8Array | string> {
  try {
    if (typeof content === 'string' || content instanceof Uint8Array) yield content;
    else yield* (content ?? createReadStream(path)) satisfies Bytes;
  } catch (error) {
    throw unreadable(path || t('The attachment {filename}', { filename: filename ?? '' }), error);
  }
}

/** An attachment as the outbox takes it. Nothing is read until it is stored. */
export function toFile(attachment: Attachment): NewFile {
  const { path = '', filename = basename(path), contentType = detectMimeType(filename), cid, content } = attachment;
  // A stream that fails before its turn would otherwise take the process down. Reading it then gives the same error.
  Object(content).on?.('error', () => {});
  const needsCharset = typeof content === 'string' && /^text\/[^;]*$/.test(contentType);
  return {
    filename,
    type: needsCharset ? `${contentType}; charset=utf-8` : contentType,
    cid,
    content: bytesOf(attachment),
  };
}

/** A stream's size is not known until it is read, unless it says so, as an upload does. */
async function sizeOf({ path = '', content }: Attachment): Promise<number> {
  if (typeof content === 'string') return Buffer.byteLength(content);
  if (content) return Number(Object(content).byteLength ?? 0);
  try {
    return (await stat(path)).size;
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Refuses what the outbox would refuse, as far as that can be known before the files are read. Returns their bytes. */
export async function checkAttachments(attachments: Attachment[], imageBytes: number, limits: Limits): Promise<number> {
  let total = imageBytes;
  for (const attachment of attachments) {
    const size = await sizeOf(attachment);
    total += size;
    checkFileBytes(limits, attachment.filename ?? basename(attachment.path ?? ''), size, total);
  }
  return total - imageBytes;
}
