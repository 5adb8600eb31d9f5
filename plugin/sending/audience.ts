import type { Audience } from '../audience/resolve.js';
import { parseCondition } from '../base/conditions/parse.js';
import { t } from '../base/i18n.js';
import type { Limits } from '../base/limits.js';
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
