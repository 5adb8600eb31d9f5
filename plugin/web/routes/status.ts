import { randomBytes } from 'node:crypto';
import { examine, queueTestMail } from '../../doctor/index.js';
import { PagepostError } from '../../error.js';
import { endRests } from '../../outbox/offers.js';
import { transportTrouble } from '../../outbox/waiting.js';
import { oneLine, shorten } from '../../text/wording.js';
import type { OauthAccount } from '../../transport/oauth/account.js';
import { redirectWith } from '../notices.js';
import type { Reply, Route, Visit } from '../route.js';

const CONSENT_MS = 15 * 60_000;

/** It is sealed into OAuth's `state`, which hides the PKCE verifier and ties the answer to the admin who asked. */
interface Consent {
  account: string;
  user: string;
  verifier: string;
  until: number;
}

const callbackUrl = ({ parts }: Visit): string => `${parts.publicUrl()}/oauth/callback`;

async function status(visit: Visit): Promise<object> {
  const { parts } = visit;
  const transports = parts.carriers.map(async (carrier) => {
    const { name, description, connections, rates } = carrier;
    return { name, description, connections, rates, trouble: (await transportTrouble(parts, carrier)) ?? null };
  });
  const connectable = [...parts.accounts.values()].filter((account) => account.consentOrigin);
  return {
    database: parts.database.description,
    publicUrl: parts.publicUrl(),
    from: parts.settings.from,
    transports: await Promise.all(transports),
    accounts: await Promise.all(
      connectable.map(async (account) => ({ name: account.name, connected: await account.isConnected() })),
    ),
    callbackUrl: callbackUrl(visit),
  };
}

async function screen(visit: Visit, more: object = {}): Promise<Reply> {
  return {
    view: 'status',
    title: 'Status',
    data: { ...(await status(visit)), testAddress: visit.sender.email, ...more },
  };
}

function accountNamed({ parts }: Visit, name: string): OauthAccount {
  const account = parts.accounts.get(name);
  if (!account) throw new PagepostError('not-found', `The option "oauth" has no entry "${name}".`);
  return account;
}

function consentUrl(visit: Visit): string {
  const account = accountNamed(visit, visit.text('account'));
  const consent: Consent = {
    account: account.name,
    user: visit.sender.id,
    verifier: randomBytes(32).toString('base64url'),
    until: Date.now() + CONSENT_MS,
  };
  return account.consentUrl(callbackUrl(visit), visit.parts.tokens.seal('consent', consent), consent.verifier);
}

async function finishConsent(visit: Visit): Promise<Reply> {
  const { parts, sender, text } = visit;
  const consent = parts.tokens.unseal<Consent>('consent', text('state'));
  if (consent?.user !== sender.id || consent.until < Date.now()) {
    throw new PagepostError('forbidden', 'This answer is not to a recent request of yours. Press "Connect" again.');
  }
  if (!text('code'))
    throw new PagepostError(
      'bad-request',
      `No consent was given: ${shorten(oneLine(text('error_description') || text('error')), 300)}`,
    );
  await accountNamed(visit, consent.account).connect(text('code'), callbackUrl(visit), consent.verifier);
  await parts.database.transaction(endRests);
  parts.wake();
  return redirectWith(visit, `The account “${consent.account}” is connected.`, 'status');
}

const sendTest = ({ parts, sender, text }: Visit): ReturnType<typeof queueTestMail> =>
  queueTestMail(parts, text('to'), sender);

export const statusRoutes: Route[] = [
  { method: 'get', path: '/status', access: 'admin', api: status, screen: (visit) => screen(visit) },
  {
    method: 'post',
    path: '/status',
    access: 'admin',
    api: async ({ parts }) => ({ findings: await examine(parts) }),
    screen: async (visit) => screen(visit, { findings: await examine(visit.parts) }),
  },
  {
    method: 'post',
    path: '/status/test',
    access: 'admin',
    api: sendTest,
    screen: async (visit) => ({ redirect: `mailings/${(await sendTest(visit)).id}` }),
  },
  {
    method: 'post',
    path: '/oauth/connect',
    access: 'admin',
    api: (visit) => ({ url: consentUrl(visit) }),
    screen: (visit) => ({ redirect: consentUrl(visit) }),
  },
  { method: 'get', path: '/oauth/callback', access: 'admin', screen: finishConsent },
];
