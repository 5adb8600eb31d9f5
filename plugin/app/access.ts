import { BlockList, isIP } from 'node:net';
import type { Request } from 'express';
import * as z from 'zod';
import { PagepostError } from '../base/error.js';
import { english, t } from '../base/i18n.js';
import { manifest } from '../base/manifest.js';
import type { SettingsOf } from '../base/option-types.js';
import { nameOfScript, nameOfVisitor } from '../base/reasons.js';
import { shorten } from '../base/text/wording.js';
import type { Host, User } from '../host/host.js';
import { OPERATOR } from '../host/host.js';
import type { Sender } from '../sending/context.js';
import { ANONYMOUS } from '../sending/context.js';
import type { Owner } from '../series/context.js';
import { visitorId, visitorSecret } from './visitor.js';

/** Who asks for something. A use case that is not open to all is given one, and checks that they may. */
export interface Actor extends Sender {
  maySend: boolean;
  isAdmin: boolean;
  /** The one that they have chosen on the site. */
  language?: string;
  /** What tells a visitor who may send from the others. It has to come back with their next request. */
  visitorSecret?: string;
}

/** `reports` is for senders and admins. The `operator` alone may name a file on the server, or any From address. */
export type Access = 'send' | 'reports' | 'admin' | 'operator';

/** The command line, or the host's own code. */
export const THE_OPERATOR: Actor = {
  id: 'operator',
  name: english('the operator'),
  reader: OPERATOR,
  trust: 'admin',
  maySend: true,
  isAdmin: true,
};

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

function isNetwork(value: string): boolean {
  const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d+))?$/.exec(value) ?? [];
  return isIP(address) > 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

export const accessOptions = {
  /** The group whose members may send. Empty means anyone. */
  senderGroup: z.string().default(() => manifest().permissions.send.group),
  /** The group whose members see every mailing, and the mailbox, suppressions and status. */
  adminGroup: z
    .string()
    .min(1)
    .default(() => manifest().permissions.admin.group),
  /** IP addresses or networks from which a script may send without signing in. */
  allowRemoteAddresses: z.array(z.string().refine(isNetwork, 'expected an IP address or network')).default([]),
  /** Offer "Email this page" among the page's actions. */
  actionLink: z.boolean().default(true),
  /** Offer "Email this page" in the toolbox. */
  toolboxLink: z.boolean().default(true),
};

interface AccessContext {
  settings: SettingsOf<typeof accessOptions> & { host: Host };
}

function isListed(networks: string[], address: string): boolean {
  const list = new BlockList();
  for (const [network = '', bits] of networks.map((item) => item.split('/'))) {
    if (bits) list.addSubnet(network, Number(bits), familyOf(network));
    else list.addAddress(network, familyOf(network));
  }
  return isIP(address) > 0 && list.check(address, familyOf(address));
}

/** Someone who has not been identified, and may do nothing. */
export function anonymous(request: Request): Actor {
  // `request.ip` follows the host's own "trust proxy" setting.
  const address = shorten(request.ip ?? '', 100);
  return {
    id: ANONYMOUS + address,
    name: nameOfVisitor(address),
    reader: { operator: false, user: null, request },
    trust: 'anonymous',
    maySend: false,
    isAdmin: false,
  };
}

export async function identify({ settings }: AccessContext, request: Request): Promise<Actor> {
  const { host, senderGroup, allowRemoteAddresses } = settings;
  const user = await host.identify(request);
  const isScript = allowRemoteAddresses.length > 0 && isListed(allowRemoteAddresses, request.ip ?? '');
  if (!user) {
    const script = { id: `script:${request.ip}`, name: nameOfScript(String(request.ip)), trust: 'member' } as const;
    if (isScript) return { ...anonymous(request), ...script, maySend: true };
    if (senderGroup !== '') return anonymous(request);
    const secret = visitorSecret(request);
    return { ...anonymous(request), id: ANONYMOUS + visitorId(secret), visitorSecret: secret, maySend: true };
  }
  return actorOf({ settings }, user, request, isScript);
}

function actorOf(
  { settings: { senderGroup, adminGroup } }: AccessContext,
  user: User,
  request: Request,
  isScript = false,
): Actor {
  const isAdmin = user.groups.includes(adminGroup);
  const hasRight = user.rights?.includes(manifest().permissions.send.right) ?? false;
  return {
    id: shorten(`user:${user.id}`, 255),
    name: user.name,
    email: user.email,
    language: user.language,
    reader: { operator: false, user, request },
    trust: isAdmin ? 'admin' : 'member',
    maySend: isScript || hasRight || senderGroup === '' || user.groups.includes(senderGroup),
    isAdmin,
  };
}

export function requireAccess({ settings }: AccessContext, actor: Actor, access: Access): void {
  const { maySend, isAdmin, reader } = actor;
  if ({ send: maySend, reports: maySend || isAdmin, admin: isAdmin, operator: reader.operator }[access]) return;
  const who = {
    send: t('Only members of the group "{group}" may email pages.', { group: settings.senderGroup }),
    admin: t('Only members of the group "{group}" may see this.', { group: settings.adminGroup }),
    operator: t("Only the site's own code and the command line may do this."),
  }[access === 'reports' ? 'send' : access];
  throw new PagepostError('forbidden', actor.trust === 'anonymous' ? `${t('Sign in first.')} ${who}` : who);
}

/** Why this actor cannot have a series, if that is so. */
export function whyNoSeries({ settings }: AccessContext, { reader }: Actor): string | undefined {
  if (reader.operator) return undefined;
  if (!reader.user) return t('Sign in to send a page again and again.');
  return settings.host.readAs
    ? undefined
    : t(
        'Pages cannot be repeated from here, because this site cannot read them on your behalf while you are away. Its operator can set up a series.',
      );
}

/** The owner of a series as they are now, with no request. */
export async function actorFor(context: AccessContext, { userId, name, email }: Owner): Promise<Actor> {
  if (userId === undefined) return THE_OPERATOR;
  const found = await context.settings.host.readAs?.(userId);
  if (found?.user.id !== userId)
    throw new PagepostError(
      'forbidden',
      t('The site cannot look up the account of {name}, so it cannot send on their behalf.', { name }),
    );
  const actor = actorOf(context, { email, ...found.user }, (found.request ?? { headers: {} }) as Request);
  if (!actor.maySend) throw new PagepostError('forbidden', t('{name} may no longer email pages.', { name }));
  return actor;
}
