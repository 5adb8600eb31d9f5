import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Reader } from '../host.js';
import { type HttpResponse, httpRequest } from '../http.js';
import type { MediawikiSettings } from './options.js';

type Parameters = Record<string, string>;
interface Remark {
  code: string;
  text: string;
}
interface Envelope {
  errors?: Remark[];
  warnings?: Remark[];
  continue?: Parameters;
}

/** An error that the wiki gave. */
export class Refusal extends PagepostError {
  readonly reason: string;

  constructor({ code, text }: Remark) {
    super('host', t('The wiki says: {text} ({code})', { text, code }));
    this.reason = code;
  }
}

/** For `catch`: gives `null` for these reasons, and passes on any other trouble. */
export function nullFor(...reasons: string[]): (error: unknown) => null {
  return (error) => {
    if (error instanceof Refusal && reasons.includes(error.reason)) return null;
    throw error;
  };
}

/** Any other warning may mean that a filter was ignored, and a list without its filter is the wrong list. */
const HARMLESS =
  /^(deprecation(-help)?|truncatedresult|badutf8|invalidmodules|moduleswithoutvars|parsetree-notwikitext)$/;

/** A wiki's Action API, asked as some reader. */
export class Api {
  readonly #settings: MediawikiSettings;
  readonly #byAccount = new WeakSet<object>();
  #login: Promise<string> | undefined;

  constructor(settings: MediawikiSettings) {
    this.#settings = settings;
  }

  /** A reader with this stand-in for a request reads as the configured account. */
  useAccountFor(request: object): void {
    this.#byAccount.add(request);
  }

  async call<Result>(parameters: Parameters, reader: Reader | null): Promise<Result & Envelope> {
    const isOwn = this.#usesAccount(reader);
    const hasAccount = isOwn && this.#settings.user;
    const attempt = async (): Promise<Result & Envelope> =>
      (await this.#post<Result>({ ...parameters, ...(hasAccount && { assert: 'user' }) }, await this.#cookie(reader)))
        .result;
    return attempt().catch((error: unknown) => {
      const isSignedOut = isOwn && error instanceof Refusal && /^(assertuserfailed|readapidenied)$/.test(error.reason);
      if (!isSignedOut) throw error;
      if (!hasAccount)
        throw new PagepostError(
          'host',
          t('The wiki is private. Give an account in the options "mediawiki.user" and "mediawiki.password".'),
        );
      this.#login = undefined;
      return attempt();
    });
  }

  /** Every batch of a query. */
  async *batches<Query>(parameters: Parameters, reader: Reader): AsyncGenerator<Partial<Query>> {
    for (let next: Parameters | undefined = {}; next; ) {
      const result: Envelope & { query?: Query } = await this.call(
        { action: 'query', maxlag: '5', ...parameters, ...next },
        reader,
      );
      yield result.query ?? {};
      next = result.continue;
    }
  }

  /** The titles that a list module gives. */
  async *titles(list: string, parameters: Parameters, reader: Reader): AsyncGenerator<string> {
    for await (const batch of this.batches<Record<string, { title: string }[]>>({ list, ...parameters }, reader)) {
      yield* batch[list]?.map(({ title }) => title) ?? [];
    }
  }

  /** `url` must be at the API's origin. */
  async get(url: URL, reader: Reader): Promise<HttpResponse> {
    return httpRequest(url, {
      headers: { Cookie: await this.#cookie(reader) },
      timeoutSeconds: this.#settings.timeoutSeconds,
    });
  }

  #usesAccount(reader: Reader | null): boolean {
    return reader !== null && (reader.operator || this.#byAccount.has(reader.request));
  }

  async #cookie(reader: Reader | null): Promise<string> {
    if (!this.#usesAccount(reader)) return (!reader?.operator && reader?.request.headers.cookie) || '';
    if (!this.#settings.user) return '';
    this.#login ??= this.#logIn().catch((error: unknown) => {
      this.#login = undefined;
      throw error;
    });
    return this.#login;
  }

  async #logIn(): Promise<string> {
    const { user = '', password = '', api } = this.#settings;
    const jar = new Map<string, string>();
    const cookie = (): string => [...jar.values()].join('; ');
    const step = async <Result>(parameters: Parameters): Promise<Result> => {
      const { result, answer } = await this.#post<Result>(parameters, cookie());
      for (const [pair = ''] of answer.headers.getSetCookie().map((line) => line.split(';')))
        jar.set(pair.replace(/=.*/, ''), pair);
      return result;
    };
    const { logintoken } = (
      await step<{ query: { tokens: { logintoken: string } } }>({ action: 'query', meta: 'tokens', type: 'login' })
    ).query.tokens;
    type Outcome = { login?: { result: string; reason?: Remark }; clientlogin?: { status: string; message?: string } };
    // A name such as Admin@mailer is that of a bot password.
    const { login, clientlogin } = await step<Outcome>(
      user.includes('@')
        ? { action: 'login', lgname: user, lgpassword: password, lgtoken: logintoken }
        : { action: 'clientlogin', username: user, password, logintoken, loginreturnurl: api },
    );
    if (login?.result === 'Success' || clientlogin?.status === 'PASS') return cookie();
    throw new PagepostError(
      'host',
      t('The wiki refused the login of "{user}": {why}', {
        user,
        why: login?.reason?.text ?? clientlogin?.message ?? t('no reason was given.'),
      }),
    );
  }

  async #post<Result>(
    parameters: Parameters,
    cookie: string,
  ): Promise<{ result: Result & Envelope; answer: HttpResponse }> {
    const { api, timeoutSeconds } = this.#settings;
    const form = new URLSearchParams({ ...parameters, format: 'json', formatversion: '2', errorformat: 'plaintext' });
    const answer = await httpRequest(new URL(api), { headers: { Cookie: cookie }, form, timeoutSeconds });
    if (answer.type !== 'application/json') {
      const moved = answer.headers.get('location');
      throw new PagepostError(
        'host',
        moved
          ? t("{api} is not a MediaWiki's api.php: it answers {status} and leads to {moved}.", {
              api,
              status: answer.status,
              moved,
            })
          : t("{api} is not a MediaWiki's api.php: it answers {status}, and not in JSON.", {
              api,
              status: answer.status,
            }),
      );
    }
    const result: Result & Envelope = JSON.parse(String(answer.body));
    const trouble = result.errors?.[0] ?? result.warnings?.find(({ code }) => !HARMLESS.test(code));
    if (trouble) throw new Refusal(trouble);
    return { result, answer };
  }
}
