import type * as z from 'zod';
import type { PagepostError } from '../base/error.js';
import { badOption, readOptionFile } from '../base/option-file.js';
import { percentDecode } from '../base/text/escape.js';
import { isLoopback } from '../base/text/loopback.js';
import type { serverAccess } from './options.js';

type Access = z.output<z.ZodObject<typeof serverAccess>> & { url?: string };

/** A mail server and the way in, with every default filled in. */
export interface Server {
  host: string;
  port: number;
  tls: NonNullable<Access['tls']>;
  ca: Buffer | undefined;
  /** False only for STARTTLS that nobody asked for, to this same machine, whose certificate is usually self-made. */
  checkCertificate: boolean;
  user: string | undefined;
  password: string | undefined;
  oauth: string | undefined;
}

/** `option` is the name to report mistakes under. */
export function resolveServer(access: Access, ports: { plain: number; implicit: number }, option: string): Server {
  const refuse = (message: string): PagepostError => badOption(option, message);
  const url = access.url ? new URL(access.url) : undefined;
  const host = url?.hostname.replace(/^\[(.*)\]$/, '$1') ?? access.host;
  if (!host) throw refuse('it needs a url or a host');
  const statedPort = Number(url?.port) || access.port;
  const asked = url?.protocol.endsWith('s:')
    ? 'implicit'
    : (access.tls ?? (statedPort === ports.implicit ? 'implicit' : 'auto'));
  const user = access.user ?? (percentDecode(url?.username ?? '') || undefined);
  const password = access.password ?? (percentDecode(url?.password ?? '') || undefined);
  if (Boolean(user) !== Boolean(password ?? access.oauth))
    throw refuse('a login needs a user, and a password or oauth');

  const mustEncrypt = user !== undefined && !isLoopback(host) && !access.allowClearLogin;
  if (mustEncrypt && asked === 'none')
    throw refuse(`the login would go to ${host} unencrypted. Use TLS, or set allowClearLogin`);
  return {
    host,
    port: statedPort ?? (asked === 'implicit' ? ports.implicit : ports.plain),
    tls: mustEncrypt && asked === 'auto' ? 'starttls' : asked,
    ca: access.caFile ? readOptionFile(access.caFile, `${option}.caFile`) : undefined,
    checkCertificate: asked !== 'auto' || !isLoopback(host) || access.caFile !== undefined,
    user,
    password,
    oauth: access.oauth,
  };
}
