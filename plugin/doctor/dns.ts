import { Resolver } from 'node:dns/promises';
import { clauseOf, systemCodeOf } from '../base/error.js';
import { t } from '../base/i18n.js';
import { domainOf } from '../base/text/address.js';
import { publicKeyText, readDkimKey } from '../message/dkim.js';
import type { DoctorSettings } from './context.js';
import { fail, pass, type Verdict, warn } from './finding.js';

async function readRecords({ dnsServers }: DoctorSettings, name: string, start: RegExp): Promise<string[]> {
  const resolver = new Resolver({ timeout: 3000, tries: 2 });
  if (dnsServers) resolver.setServers(dnsServers);
  try {
    return (await resolver.resolveTxt(name)).map((pieces) => pieces.join('')).filter((record) => start.test(record));
  } catch (error) {
    if (['ENOTFOUND', 'ENODATA'].includes(systemCodeOf(error))) return [];
    throw new Error(t('The DNS gave no answer for {name} ({why})', { name, why: clauseOf(error) }), { cause: error });
  }
}

/** Receivers look up SPF for the return path's domain. */
export async function checkSpf(settings: DoctorSettings): Promise<Verdict> {
  const domain = domainOf((settings.returnPath ?? settings.from).email);
  const [record, second] = await readRecords(settings, domain, /^v=spf1(\s|$)/i);
  if (!record)
    return fail(
      t('{domain} has no SPF record.', { domain }),
      t('Add a TXT record at {domain} that names your mail service: "v=spf1 include:… ~all".', { domain }),
    );
  if (second)
    return fail(
      t('{domain} has more than one SPF record, so receivers ignore them all.', { domain }),
      t('Merge them into one.'),
    );
  return /\s\+?all(\s|$)/i.test(record)
    ? fail(t('The record lets anyone send: {record}', { record }), t('End it with "~all" or "-all".'))
    : pass(record);
}

export async function checkDkim(settings: DoctorSettings): Promise<Verdict> {
  const { dkim, from } = settings;
  if (!dkim)
    return warn(
      t('Pagepost does not sign its mail.'),
      t('That is fine if your mail service signs it. If not, run "pagepost dkim-key".'),
    );
  const name = `${dkim.selector}._domainkey.${dkim.domain}`;
  const key = publicKeyText(readDkimKey(dkim));
  const advice = t('Set the TXT record at {name} to: v=DKIM1; k=rsa; p={key}', { name, key });
  const [record] = await readRecords(settings, name, /(^|;)\s*p\s*=/);
  if (!record) return fail(t('There is no DKIM record at {name}.', { name }), advice);
  if (/(?:^|;)p=([^;]*)/.exec(record.replace(/\s/g, ''))?.[1] !== key)
    return fail(t('The record at {name} holds another key.', { name }), advice);
  const [signing, sending] = [`.${dkim.domain.toLowerCase()}`, `.${domainOf(from.email)}`];
  if (sending.endsWith(signing) || signing.endsWith(sending))
    return pass(t('The record at {name} matches the key.', { name }));
  return warn(
    t('Mail from {fromDomain} is signed as {domain}, which does not count for DMARC.', {
      fromDomain: domainOf(from.email),
      domain: dkim.domain,
    }),
    t('Sign with the domain of the From address.'),
  );
}

/** A domain without a record of its own has its parent's. */
export async function checkDmarc(settings: DoctorSettings): Promise<Verdict> {
  const labels = domainOf(settings.from.email).split('.');
  const name = `_dmarc.${labels.join('.')}`;
  for (let from = 0; from < labels.length - 1; from++) {
    const [record, second] = await readRecords(settings, `_dmarc.${labels.slice(from).join('.')}`, /^v\s*=\s*DMARC1\b/);
    if (second) return fail(t('There is more than one DMARC record, so receivers ignore them all.'), t('Keep one.'));
    if (record)
      return /;\s*p\s*=\s*(none|quarantine|reject)\b/i.test(record)
        ? pass(record)
        : fail(t('The record has no policy: {record}', { record }), t('Add "p=none" to it.'));
  }
  return fail(
    t('There is no DMARC record. Gmail, Yahoo and Outlook.com require one of bulk senders.'),
    t('Add a TXT record at {name}: "v=DMARC1; p=none".', { name }),
  );
}
