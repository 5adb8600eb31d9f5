import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Sender, SendingContext } from '../context.js';
import type { FileSource } from '../own-files/source.js';
import type { Form } from './form.js';

const isZip = (name: string): boolean => /\.zip$/i.test(name.trim());

/** A form's personal files. A zip file stands for the files in it, unless zip files are what is to be attached. */
export async function uploadedFilesOf(
  { attachEach, eachFiles }: Form,
  sender: Sender,
  { uploads, settings }: SendingContext,
): Promise<FileSource | undefined> {
  if (!eachFiles.length) return undefined;
  if (sender.trust === 'anonymous') throw new PagepostError('forbidden', t('Sign in to attach files.'));
  const found = await uploads.require(sender.id, [...new Set(eachFiles)]);
  if (!attachEach.trim()) {
    const message = t('Say how the personal files are named, as in {example}.', { example: '{member no}.pdf' });
    throw new PagepostError('bad-request', message);
  }
  return async function* () {
    for (const upload of found) {
      if (isZip(upload.name) && !isZip(attachEach)) {
        const { filesInZip } = await import('../own-files/zip.js');
        yield* filesInZip(upload, uploads.rangeOf(upload), settings.limits);
      } else yield { path: upload.name, size: () => upload.size, read: () => uploads.read(upload) };
    }
  };
}
