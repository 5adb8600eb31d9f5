import { createHash } from 'node:crypto';
import { fetchFault, PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { oneLine, shorten } from '../../base/text/wording.js';
import type { Parameters, Provider } from './providers.js';
import type { TokenStore } from './token-store.js';

interface TokenResponse {
  access_token?: string;
  refresh_token?: string;
  expires_in?: number | string;
  error?: string;
  error_description?: string;
}

interface Access {
  token: string;
  goodUntil: number;
}

const TIMEOUT_MS = 30_000;

/** A worker and a screen may wait for the same token, so its failure can be worded again for each of them. */
class Failure extends PagepostError {
  readonly #words: () => string;

  constructor(words: () => string) {
    super('oauth', words());
    this.#words = words;
  }

  reworded(): Failure {
    return new Failure(this.#words);
  }
}

/** One entry of the option `oauth`. It caches access tokens, and asks for one at a time. */
export class OauthAccount {
  readonly name: string;
  /** The logins that use it. */
  readonly users = new Set<string>();
  readonly #provider: Provider;
  readonly #tokenStore: TokenStore | undefined;
  readonly #access = new Map<string, Access>();
  readonly #pending = new Map<string, Promise<string>>();

  constructor(name: string, provider: Provider, tokenStore: TokenStore | undefined) {
    this.name = name;
    this.#provider = provider;
    this.#tokenStore = tokenStore;
  }

  /** The origin of the consent page, if the account has to be connected. */
  get consentOrigin(): string | undefined {
    return this.#provider.consent && new URL(this.#provider.consent.url).origin;
  }

  async isConnected(): Promise<boolean> {
    return !this.#provider.consent || (await this.#tokenStore?.read(this.name)) !== undefined;
  }

  /** Connections that were refused together share the one new token, since only the first finds the old one. */
  discard(token: string): void {
    for (const [key, held] of this.#access) if (held.token === token) this.#access.delete(key);
  }

  token(user: string): Promise<string> {
    const key = this.#provider.consent ? '' : user;
    const held = this.#access.get(key);
    if (held && Date.now() < held.goodUntil) return Promise.resolve(held.token);
    const pending = this.#pending.get(key) ?? this.#fetch(key).finally(() => this.#pending.delete(key));
    this.#pending.set(key, pending);
    return pending.catch((error: unknown) => Promise.reject(error instanceof Failure ? error.reworded() : error));
  }

  consentUrl(redirectUri: string, state: string, verifier: string): string {
    const { consent } = this.#provider;
    if (!consent)
      throw new PagepostError(
        'bad-request',
        t('The account "{name}" logs in by itself, and needs no connecting.', { name: this.name }),
      );
    const [user] = this.users;
    const challenge = {
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
    };
    const parameters = { ...consent.parameters, response_type: 'code', redirect_uri: redirectUri, state, ...challenge };
    return `${consent.url}?${new URLSearchParams({ ...parameters, ...(user && { login_hint: user }) })}`;
  }

  async connect(code: string, redirectUri: string, verifier: string): Promise<void> {
    const answer = await this.#request({
      grant_type: 'authorization_code',
      code,
      redirect_uri: redirectUri,
      code_verifier: verifier,
    });
    if (answer.access_token && !answer.refresh_token)
      throw new Failure(() =>
        t('The OAuth2 account "{name}" got no refresh token, so the connection would not last.', { name: this.name }),
      );
    await this.#keep('', answer);
  }

  async #fetch(key: string): Promise<string> {
    if (this.#provider.grant) return this.#keep(key, await this.#request(this.#provider.grant(key)));
    for (let refused: string | undefined; ; ) {
      const stored = await this.#tokenStore?.read(this.name);
      if (!stored)
        throw new Failure(() =>
          t('The OAuth2 account "{name}" is not connected. An admin must press "Connect" on the Status screen.', {
            name: this.name,
          }),
        );
      // A token that was refused may just have been rotated by another process. If not, it is dead.
      if (stored === refused)
        throw new Failure(() =>
          t(
            'The OAuth2 account "{name}" has lost its consent, which was revoked or has expired. An admin must press "Connect" on the Status screen.',
            { name: this.name },
          ),
        );
      const answer = await this.#request({ grant_type: 'refresh_token', refresh_token: stored });
      if (answer.error !== 'invalid_grant') return this.#keep(key, answer);
      refused = stored;
    }
  }

  async #keep(
    key: string,
    { access_token: token, refresh_token: refresh, expires_in, error, error_description }: TokenResponse,
  ): Promise<string> {
    if (!token)
      throw new Failure(() =>
        t('The OAuth2 account "{name}" was refused a token: {why}', {
          name: this.name,
          why: shorten(oneLine(`${error ?? t('no reason given')}. ${error_description ?? ''}`), 300),
        }),
      );
    if (refresh) await this.#tokenStore?.write(this.name, refresh);
    const lifeMs = Number(expires_in ?? 600) * 1000;
    this.#access.set(key, { token, goodUntil: Date.now() + Math.max(lifeMs / 2, lifeMs - 120_000) });
    return token;
  }

  async #request(parameters: Parameters): Promise<TokenResponse> {
    const { tokenUrl, client } = this.#provider;
    const body = new URLSearchParams({ ...client(), ...parameters });
    try {
      const response = await fetch(tokenUrl, {
        method: 'POST',
        body,
        redirect: 'error',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      return (await response.json().catch(() => ({ error: `HTTP ${response.status}` }))) as TokenResponse;
    } catch (error) {
      throw new Failure(() =>
        t('The OAuth2 account "{name}" cannot reach {url}: {why}.', {
          name: this.name,
          url: tokenUrl,
          why: fetchFault(error),
        }),
      );
    }
  }
}
