import { BlockList, isIP } from 'node:net';
import type { Request } from 'express';
import type { Settings } from '../app/options.js';
import { PagepostError } from '../base/error.js';
import { manifest } from '../base/manifest.js';
import { shorten } from '../base/text/wording.js';
import { ANONYMOUS, type Sender } from '../sending/context.js';

/** Who is asking, and what they may do. */
export interface Visitor {
  sender: Sender;
  maySend: boolean;
  isAdmin: boolean;
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

function isListed(networks: string[], address: string): boolean {
  const list = new BlockList();
  for (const [network = '', bits] of networks.map((item) => item.split('/'))) {
    if (bits) list.addSubnet(network, Number(bits), familyOf(network));
    else list.addAddress(network, familyOf(network));
  }
  return isIP(address) > 0 && list.check(address, familyOf(address));
}

/** Someone who has not been asked who they are. */
export function stranger(request: Request): Visitor {
  // `request.ip` follows the host's own "trust proxy" setting.
  const address = shorten(request.ip ?? '', 100);
  const reader = { operator: false, user: null, request } as const;
  return {
    sender: { id: ANONYMOUS + address, name: `someone at ${address}`, reader, trust: 'anonymous' },
    maySend: false,
    isAdmin: false,
  };
}

export async function identify(settings: Settings, request: Request): Promise<Visitor> {
  const { host, senderGroup, adminGroup, allowRemoteAddresses } = settings;
  const user = await host.identify(request);
  const isScript = allowRemoteAddresses.length > 0 && isListed(allowRemoteAddresses, request.ip ?? '');
  if (!user) {
    const { sender } = stranger(request);
    const script = {
      ...sender,
      id: `script:${request.ip}`,
      name: `a script at ${request.ip}`,
      trust: 'member',
    } as const;
    return { sender: isScript ? script : sender, maySend: isScript || senderGroup === '', isAdmin: false };
  }
  const isAdmin = user.groups.includes(adminGroup);
  const hasRight = user.rights?.includes(manifest().permissions.send.right) ?? false;
  return {
    sender: {
      id: shorten(`user:${user.id}`, 255),
      name: user.name,
      email: user.email,
      reader: { operator: false, user, request },
      trust: isAdmin ? 'admin' : 'member',
    },
    maySend: isScript || hasRight || senderGroup === '' || user.groups.includes(senderGroup),
    isAdmin,
  };
}

export function admit(
  { sender, maySend, isAdmin }: Visitor,
  access: 'send' | 'reports' | 'admin',
  settings: Settings,
): void {
  if ({ send: maySend, reports: maySend || isAdmin, admin: isAdmin }[access]) return;
  const group = access === 'admin' ? settings.adminGroup : settings.senderGroup;
  const first = sender.trust === 'anonymous' ? 'Sign in first. ' : '';
  throw new PagepostError(
    'forbidden',
    `${first}Only members of the group "${group}" may ${access === 'admin' ? 'see this' : 'email pages'}.`,
  );
}
