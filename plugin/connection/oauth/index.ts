import { badOption } from '../../base/option-file.js';
import type { Server } from '../server.js';
import { OauthAccount } from './account.js';
import type { OauthSettings } from './options.js';
import { providerFor } from './providers.js';
import type { SettingStore } from './token-store.js';
import { TokenStore } from './token-store.js';

export type OauthAccounts = Map<string, OauthAccount>;

export interface TokenSource {
  /** Gives an access token. */
  get(): Promise<string>;
  /** Says that a server has refused this one, so that the next is new. */
  discard(token: string): void;
}

export function openAccounts(settings: OauthSettings, database: SettingStore): OauthAccounts {
  return new Map(
    Object.entries(settings.oauth).map(([name, options]) => {
      const provider = providerFor(options, `oauth.${name}`);
      return [name, new OauthAccount(name, provider, provider.consent && new TokenStore(settings, database))];
    }),
  );
}

/** The tokens that a server's login uses, if it uses any. `option` is the name of the server's option. */
export function tokenSourceFor(
  accounts: OauthAccounts,
  { oauth, user = '' }: Server,
  option: string,
): TokenSource | undefined {
  if (!oauth) return undefined;
  const account = accounts.get(oauth);
  if (!account) throw badOption(`${option}.oauth`, `the option "oauth" has no entry "${oauth}"`);
  account.users.add(user);
  return { get: () => account.token(user), discard: (token) => account.discard(token) };
}

/** The SASL XOAUTH2 response. */
export function xoauth2(user: string, token: string): string {
  return Buffer.from(`user=${user}\x01auth=Bearer ${token}\x01\x01`).toString('base64');
}
