// From a request to its audience, and that audience in words.
import { ALL_USERS } from '../audience/groups.js';
import type { Audience } from '../audience/resolve.js';
import { parseCondition } from '../base/conditions/parse.js';
import { t } from '../base/i18n.js';
import type { Limits } from '../base/limits.js';
import { oneLine, shorten, someOf } from '../base/text/wording.js';
import { readListFile } from './files.js';
import type { PageRequest } from './requests.js';

export function mailsAllRecords({ groups, to, file, records, allRecords }: PageRequest): boolean {
  return records !== undefined && (allRecords ?? !(groups || to || file));
}

export async function audienceOf(request: PageRequest, limits: Limits): Promise<Audience> {
  const { groups, to, file, records, where, except, eachRow, cc, bcc } = request;
  return {
    groups: groups ?? [],
    to: to?.join('\n') ?? '',
    file: file && (await readListFile(file, limits)),
    records,
    allRecords: mailsAllRecords(request),
    where: where === undefined ? undefined : parseCondition({ typed: where.trim(), place: t('the filter') }),
    except: { groups: except?.groups ?? [], to: except?.to?.join('\n') ?? '', mailings: except?.mailings ?? [] },
    eachRow,
    copies: [...cc, ...bcc],
  };
}

const describeGroup = (group: string): string => (group === ALL_USERS ? 'all users' : `the group ${group}`);

function describeTyped(to: string): string[] {
  return to.trim() ? [shorten(oneLine(to.trim().replace(/\s*\n\s*/g, ', ')), 80)] : [];
}

export function describeAudience({ groups, to, file, records, allRecords, where, except }: Audience): string {
  const picked = [
    ...groups.map(describeGroup),
    ...(allRecords ? [`everyone with a ${records} record`] : []),
    ...(file ? [file.name] : []),
    ...describeTyped(to),
  ];
  const count = new Set(except?.mailings).size;
  const leftOut = [
    ...(except?.groups.map(describeGroup) ?? []),
    ...describeTyped(except?.to ?? ''),
    ...(count
      ? [
          t('those who were sent {count, plural, one {an earlier mailing} other {one of # earlier mailings}}', {
            count,
          }),
        ]
      : []),
  ];
  let words = someOf(picked, picked.length, 10);
  if (words && where) words = t('{words}, where {condition}', { words, condition: shorten(oneLine(where.typed), 200) });
  if (words && leftOut.length)
    words = t('{words}, except {others}', { words, others: someOf(leftOut, leftOut.length, 10) });
  return words;
}
