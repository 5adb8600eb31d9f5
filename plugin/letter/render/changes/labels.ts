// The words that marking changes writes into a mail.
import { t } from '../../../base/i18n.js';

export const legendLabel = (): string => t('Changes since the last mail:');
export const addedLabel = (): string => t('new');
export const removedLabel = (): string => t('removed');
