import { randomBytes } from 'node:crypto';
import { PagepostError } from '../../base/error.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import type { OauthAccount } from '../../connection/oauth/account.js';
import { examine, queueTestMail } from '../../doctor/index.js';
import { transportTrouble } from '../../outbox/waiting.js';
import { clearBackoffs } from '../../outbox/worker/capacity.js';
import { redirectWith } from '../notices.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

const CONSENT_MS = 15 * 60_000;

/** It is sealed into OAuth's `state`, which hides the PKCE verifier and ties the answer to the admin who asked. */
interface Consent {
  account: string;
  user: string;
  verifier: string;
  until: number;
}

const callbackUrl = ({ parts }: RouteContext): string => `${parts.publicUrl()}/oauth/callback`;

async function status(context: RouteContext): Promise<object> {
  const { parts } = context;
  const transports = parts.transports.map(async (transport) => {
    const { name, description, connections, rates } = transport;
    return { name, description, connections, rates, trouble: (await transportTrouble(parts, transport)) ?? null };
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
    callbackUrl: callbackUrl(context),
  };
}

async function screen(context: RouteContext, more: object = {}): Promise<RouteResult> {
  return {
    view: 'status',
    title: 'Status',
    data: { ...(await status(context)), testAddress: context.sender.email, ...more },
  };
}

function accountNamed({ parts }: RouteContext, name: string): OauthAccount {
  const account = parts.accounts.get(name);
  if (!account) throw new PagepostError('not-found', `The option "oauth" has no entry "${name}".`);
  return account;
}

function consentUrl(context: RouteContext): string {
  const account = accountNamed(context, context.text('account'));
  const consent: Consent = {
    account: account.name,
    user: context.sender.id,
    verifier: randomBytes(32).toString('base64url'),
    until: Date.now() + CONSENT_MS,
  };
  return account.consentUrl(callbackUrl(context), context.parts.tokens.seal('consent', consent), consent.verifier);
}

async function finishConsent(context: RouteContext): Promise<RouteResult> {
  const { parts, sender, text } = context;
  const consent = parts.tokens.unseal<Consent>('consent', text('state'));
  if (consent?.user !== sender.id || consent.until < Date.now()) {
    throw new PagepostError('forbidden', 'This answer is not to a recent request of yours. Press "Connect" again.');
  }
  if (!text('code'))
    throw new PagepostError(
      'bad-request',
      `No consent was given: ${shorten(oneLine(text('error_description') || text('error')), 300)}`,
    );
  await accountNamed(context, consent.account).connect(text('code'), callbackUrl(context), consent.verifier);
  await parts.database.transaction(clearBackoffs);
  parts.wake();
  return redirectWith(context, `The account “${consent.account}” is connected.`, 'status');
}

const sendTest = ({ parts, sender, text }: RouteContext): ReturnType<typeof queueTestMail> =>
  queueTestMail(parts, text('to'), sender);

export const statusRoutes: Route[] = [
  { method: 'get', path: '/status', access: 'admin', api: status, screen: (context) => screen(context) },
  {
    method: 'post',
    path: '/status',
    access: 'admin',
    api: async ({ parts }) => ({ findings: await examine(parts) }),
    screen: async (context) => screen(context, { findings: await examine(context.parts) }),
  },
  {
    method: 'post',
    path: '/status/test',
    access: 'admin',
    api: sendTest,
    screen: async (context) => ({ redirect: `mailings/${(await sendTest(context)).id}` }),
  },
  {
    method: 'post',
    path: '/oauth/connect',
    access: 'admin',
    api: (context) => ({ url: consentUrl(context) }),
    screen: (context) => ({ redirect: consentUrl(context) }),
  },
  { method: 'get', path: '/oauth/callback', access: 'admin', screen: finishConsent },
];
