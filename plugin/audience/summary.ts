// An audience in words. A mailing stores the parts beside the English, so that a screen can word them in its language.
import { currentLanguage, ENGLISH, inEnglish, t } from '../base/i18n.js';
import { oneLine, shorten, someOf } from '../base/text/wording.js';
import { ALL_USERS } from './groups.js';
import type { Audience } from './resolve.js';

interface Summary {
  groups: string[];
  records?: string;
  /** The list file's name and the typed list. */
  others: string[];
  where?: string;
  except: { groups: string[]; others: string[]; mailings: number };
}

interface AddressSummary {
  first: string[];
  total: number;
}

function typedList(to = ''): string[] {
  return to.trim()
    ? [
        shorten(
          oneLine(
            to
              .trim()
              .slice(0, 1000)
              .replace(/\s*\n\s*/g, ', '),
          ),
          80,
        ),
      ]
    : [];
}

function summaryOf({ groups, to, file, records, allRecords, where, except }: Audience): Summary {
  return {
    groups,
    records: allRecords ? records : undefined,
    others: [...(file ? [file.name] : []), ...typedList(to)],
    where: where && shorten(oneLine(where.typed), 200),
    except: { groups: except?.groups ?? [], others: typedList(except?.to), mailings: new Set(except?.mailings).size },
  };
}

const describeGroup = (name: string): string => (name === ALL_USERS ? t('all users') : t('the group {name}', { name }));

const describeEarlier = (count: number): string =>
  t('those who were sent {count, plural, one {an earlier mailing} other {one of # earlier mailings}}', { count });

function wordsOf({ groups, records: type, others, where: condition, except }: Summary): string {
  const picked = [
    ...groups.map(describeGroup),
    ...(type ? [t('everyone with a {type} record', { type })] : []),
    ...others,
  ];
  const leftOut = [...except.groups.map(describeGroup), ...except.others];
  if (except.mailings) leftOut.push(describeEarlier(except.mailings));
  let words = someOf(picked, picked.length, 10);
  if (words && condition) words = t('{words}, where {condition}', { words, condition });
  if (words && leftOut.length)
    words = t('{words}, except {others}', { words, others: someOf(leftOut, leftOut.length, 10) });
  return words;
}

export function describeAudience(audience: Audience): string {
  return wordsOf(summaryOf(audience));
}

export function audienceColumns(audience: Audience): { audience: string; audience_data: string } {
  const summary = summaryOf(audience);
  return { audience: inEnglish(() => wordsOf(summary)), audience_data: JSON.stringify(summary) };
}

/** The same for a single message, which names only its first few addresses. */
export function addressColumns(emails: string[]): { audience: string; audience_data: string } {
  const summary: AddressSummary = { first: emails.slice(0, 3), total: emails.length };
  return { audience: inEnglish(() => someOf(emails)), audience_data: JSON.stringify(summary) };
}

export function shownAudience(words: string, data: string | null): string {
  if (!data || currentLanguage() === ENGLISH) return words;
  const summary: Summary | AddressSummary = JSON.parse(data);
  return 'first' in summary ? someOf(summary.first, summary.total) : wordsOf(summary);
}
