// The words that rendering writes into a mail. Call these in the letter's language: see language.ts.
import type { Element } from 'domhandler';
import { t, translated } from '../../base/i18n.js';
import { DEFAULT_TITLE } from '../../host/folder/markdown/labels.js';
import { createText, elementsIn, setChildren } from './dom.js';

/** By tag, the words of the link that stands for what a mail cannot play or show. */
export const MEDIA_LABELS: Record<string, () => string> = {
  video: () => t('Watch the video'),
  audio: () => t('Listen to the recording'),
  iframe: () => t('Open the embedded page'),
  embed: () => t('Open the embedded file'),
  object: () => t('Open the embedded file'),
};

export const unsubscribeLabel = (): string => t('Unsubscribe');

/** The text part has no colours to mark changes with. */
export const addedPrefix = (): string => t('new:');
export const removedPrefix = (): string => t('removed:');

/** Words the titles that the host gave to callouts whose author gave none. */
export function wordCalloutTitles(body: Element): void {
  for (const element of elementsIn(body)) {
    const title = element.attribs[DEFAULT_TITLE];
    if (title && translated(title) !== title) setChildren(element, [createText(translated(title))]);
  }
}
