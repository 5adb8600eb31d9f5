import { randomBytes } from 'node:crypto';
import { PagepostError } from '../../base/error.js';
import { t, translated } from '../../base/i18n.js';
import { type Address, parseAddress } from '../../base/text/address.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import type { OauthAccount } from '../../connection/oauth/account.js';
import { pingAnswer } from '../../doctor/address.js';
import type { Finding } from '../../doctor/finding.js';
import { fail, pass } from '../../doctor/finding.js';
import { runChecks } from '../../doctor/index.js';
import { control } from '../../outbox/control.js';
import type { Mailing } from '../../outbox/mailing.js';
import { readAddressee } from '../../outbox/store/deliveries.js';
import { type QueueFigures, type RecentRates, readQueue, readRates } from '../../outbox/store/figures.js';
import { clearBackoffs } from '../../outbox/store/health.js';
import { readMailing } from '../../outbox/store/mailings.js';
import { type RunningWorker, readWorkers } from '../../outbox/store/workers.js';
import type { Waiting } from '../../outbox/waiting.js';
import { transportTrouble, whyWaiting } from '../../outbox/waiting.js';
import { queueMessage } from '../../sending/queue-message.js';
import type { Transport } from '../../transport/transport.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

const CONSENT_MS = 15 * 60_000;

/** It is sealed into OAuth's `state`, which hides the PKCE verifier and ties the answer to the admin who asked. */
interface Consent {
  account: string;
  user: string;
  verifier: string;
  until: number;
}

export interface Status {
  database: string;
  publicUrl: string;
  from: Address;
  transports: (Pick<Transport, 'name' | 'description' | 'connections' | 'rates'> & { trouble: Waiting | null })[];
  /** The OAuth2 accounts that an admin has to connect. */
  accounts: { name: string; connected: boolean }[];
  callbackUrl: string;
  queue: QueueFigures;
  workers: RunningWorker[];
  recent: RecentRates;
}

const callbackUrl = ({ publicUrl }: Services): string => `${publicUrl()}/oauth/callback`;

export async function getStatus(services: Services, actor: Actor): Promise<Status> {
  requireAccess(services, actor, 'admin');
  const { database } = services;
  const now = await database.now();
  const transports = services.transports.map(async (transport) => {
    const { name, description, connections, rates } = transport;
    return {
      name,
      description: translated(description),
      connections,
      rates,
      trouble: (await transportTrouble(database, transport)) ?? null,
    };
  });
  const accounts = [...services.accounts.values()]
    .filter((account) => account.consentOrigin)
    .map(async (account) => ({ name: account.name, connected: await account.isConnected() }));
  return {
    database: translated(database.description),
    publicUrl: services.publicUrl(),
    from: services.settings.from,
    transports: await Promise.all(transports),
    accounts: await Promise.all(accounts),
    callbackUrl: callbackUrl(services),
    queue: await readQueue(database, now),
    workers: await readWorkers(database, now),
    recent: await readRates(database, now),
  };
}

export async function sendTestMail(services: Services, actor: Actor, to: string): Promise<Mailing> {
  requireAccess(services, actor, 'admin');
  if (!parseAddress(to, { localDomain: true }))
    throw new PagepostError('bad-request', t('The test mail needs an address, and "{to}" is not one.', { to }));
  const { siteName, baseUrl } = services.settings;
  const text = t(
    "This is a test from Pagepost at {baseUrl}.\n\nIn the message's source, the Authentication-Results header shows what your provider made of SPF, DKIM and DMARC.\n",
    { baseUrl },
  );
  return queueMessage(services, { to, subject: t('Test mail from {siteName}', { siteName }), text }, actor);
}

async function tryTestMail(services: Services, actor: Actor, to: string): Promise<Finding> {
  const { id } = await sendTestMail(services, actor, to);
  await services.workers.start({ life: 'drain', only: id }).ended;
  const { state, reply } = await readAddressee(services.database, id, 1);
  const why = (await whyWaiting(services, await readMailing(services.database, id)))?.reason ?? reply;
  // A test that turned up hours later would only confuse.
  await control(services, id, 'cancel', actor);
  const verdict =
    state === 'sent'
      ? pass(t('For {to}: {reply}', { to, reply }))
      : fail(t('It did not go to {to}. {why}', { to, why }), t('Mend what the reply names, and try again.'));
  return { check: 'test-mail', title: t('Test mail'), ...verdict };
}

/** Checks the set-up. With `sendTo`, it also sends a test mail and waits for the server's reply. */
export async function runDoctor(services: Services, actor: Actor, sendTo?: string): Promise<{ findings: Finding[] }> {
  requireAccess(services, actor, 'admin');
  return {
    findings: [...(await runChecks(services)), ...(sendTo ? [await tryTestMail(services, actor, sendTo)] : [])],
  };
}

/** What the doctor looks for at the public address. Anyone may ask. */
export function answerPing({ tokens }: Services): string {
  return pingAnswer(tokens);
}

function accountNamed({ accounts }: Services, name: string): OauthAccount {
  const account = accounts.get(name);
  if (!account) throw new PagepostError('not-found', t('The option "oauth" has no entry "{name}".', { name }));
  return account;
}

/** Gives the provider's address at which to consent to an OAuth2 account. */
export function startConsent(services: Services, actor: Actor, name: string): string {
  requireAccess(services, actor, 'admin');
  const verifier = randomBytes(32).toString('base64url');
  const consent: Consent = { account: name, user: actor.id, verifier, until: Date.now() + CONSENT_MS };
  return accountNamed(services, name).consentUrl(
    callbackUrl(services),
    services.tokens.seal('consent', consent),
    verifier,
  );
}

/** Takes the provider's answer, and gives the name of the account that is now connected. */
export async function finishConsent(
  services: Services,
  actor: Actor,
  { state, code, error }: Record<'state' | 'code' | 'error', string>,
): Promise<string> {
  requireAccess(services, actor, 'admin');
  const consent = services.tokens.unseal<Consent>('consent', state);
  if (consent?.user !== actor.id || consent.until < Date.now())
    throw new PagepostError('forbidden', t('This answer is not to a recent request of yours. Press "Connect" again.'));
  if (!code)
    throw new PagepostError('bad-request', t('No consent was given: {error}', { error: shorten(oneLine(error), 300) }));
  await accountNamed(services, consent.account).connect(code, callbackUrl(services), consent.verifier);
  await services.database.transaction(clearBackoffs);
  services.wake();
  return consent.account;
}
