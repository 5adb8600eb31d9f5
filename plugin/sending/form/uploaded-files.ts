import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Sender } from '../context.js';
import type { StoredFile } from '../own-files/stored.js';
import type { Form } from './form.js';
import type { Uploads } from './uploads.js';

/** A form's personal files, zip files among them. */
export async function eachFilesOf(
  uploads: Uploads,
  sender: Sender,
  { attachEach, eachFiles }: Form,
): Promise<StoredFile[]> {
  if (!eachFiles.length) return [];
  if (sender.trust === 'anonymous') throw new PagepostError('forbidden', t('Sign in to attach files.'));
  const found = await uploads.require(sender.id, [...new Set(eachFiles)]);
  if (!attachEach.trim()) {
    const message = t('Say how the personal files are named, as in {example}.', { example: '{member no}.pdf' });
    throw new PagepostError('bad-request', message);
  }
  return found.map((upload) => ({ ...upload, read: () => uploads.read(upload), range: () => uploads.rangeOf(upload) }));
}
