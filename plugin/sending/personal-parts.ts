// The checks of a draft that need both its letter and its recipients.
import type { RecipientList } from '../audience/recipient-list.js';
import { unknownFieldAdvice, unknownFieldError } from '../base/conditions/known-fields.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Letter } from '../letter/letter.js';
import type { Sender, SendingContext } from './context.js';
import { folderSource } from './own-files/folder.js';
import { OwnFiles } from './own-files/index.js';
import { parseFilePattern } from './own-files/pattern.js';
import { fieldSourceFor } from './record-fields.js';
import type { PageRequest } from './requests.js';

const hasPeople = ({ recipientCount, copyCount }: RecipientList): boolean => recipientCount > copyCount;

/** Refuses a block that tests a field which nobody has. */
export async function checkBlocks(
  { settings }: SendingContext,
  { blocks }: Letter,
  recipientList: RecipientList,
  sender: Sender,
): Promise<void> {
  for (const { condition } of blocks.length && hasPeople(recipientList) ? blocks : []) {
    const unknown = await unknownFieldError(condition, recipientList.fields, fieldSourceFor(settings.host, sender));
    if (unknown) throw unknown;
  }
}

export async function openOwnFiles(
  { settings }: SendingContext,
  { attachEach, uploadedFiles }: PageRequest,
  recipientList: RecipientList,
  sender: Sender,
): Promise<OwnFiles | undefined> {
  if (attachEach === undefined) return undefined;
  const pattern = parseFilePattern(attachEach);
  const unknown = pattern.slots.find(({ key }) => !recipientList.fields.has(key));
  if (unknown && hasPeople(recipientList)) {
    const field = { key: unknown.key, name: unknown.key.replaceAll('_', ' ') };
    const advice = await unknownFieldAdvice(field, recipientList.fields, fieldSourceFor(settings.host, sender));
    throw new PagepostError(
      'bad-request',
      t('The name of the personal files, “{typed}”, is wrong. {advice}', { typed: pattern.rest, advice }),
    );
  }
  const source = uploadedFiles ?? (sender.reader.operator ? folderSource(pattern.folder) : undefined);
  if (!source) throw new PagepostError('bad-request', t('Choose the personal files, or a zip file of them.'));
  return OwnFiles.open(pattern, source);
}
