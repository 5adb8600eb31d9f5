import { clauseOf, messageOf, PagepostError } from '../base/error.js';
import { currentLanguage, ENGLISH, inEnglish, t, translated } from '../base/i18n.js';
import { badOption } from '../base/option-file.js';
import { shorten } from '../base/text/wording.js';
import { type OauthAccounts, tokenSourceFor } from '../connection/oauth/index.js';
import { resolveServer } from '../connection/server.js';
import type { MailboxContext } from './context.js';
import { connect, fetchMail, type Progress } from './fetch.js';
import type { MailboxOptions } from './options.js';
import type { SessionSetup } from './servers/session.js';

/** How the last check, by any process, went. */
export interface LastCheck {
  at: Date;
  stored: number;
  error: string;
  /** How many messages the server would not give. They are tried again at each check. */
  unreadable: number;
  /** Says so, with the server's words. Empty when there are none. */
  warning: string;
}

const PORTS = { imap: { plain: 143, implicit: 993 }, pop3: { plain: 110, implicit: 995 } };
const LAST_CHECK = 'mailbox/last-check';

function setupFor(options: MailboxOptions, accounts: OauthAccounts): SessionSetup | undefined {
  if (!options.url && !options.host) return undefined;
  const protocol = options.url ? (options.url.startsWith('pop3') ? 'pop3' : 'imap') : (options.protocol ?? 'imap');
  // With nothing said, the encrypted port is the one that providers have.
  const tls = options.tls ?? (options.url || options.port ? undefined : 'implicit');
  const server = resolveServer({ ...options, tls }, PORTS[protocol], 'mailbox');
  if (!server.user) throw badOption('mailbox', 'it needs a user, and a password or oauth');
  return { protocol, server, options, token: tokenSourceFor(accounts, server, 'mailbox') };
}

/** What is stored beside a check's English, so that a screen can word it in its language. */
interface Causes {
  failure: string;
  refusals: string[];
}

function warningOf(count: number, refusals: string[]): string {
  if (!count) return '';
  return t(
    'The mail server would not give {count, plural, one {# message} other {# messages}} ({words}). The next check tries again.',
    { count, words: shorten(refusals.map(translated).join('; '), 500) },
  );
}

/** Fetches mail, on request and on a timer, one check at a time. */
export class Fetcher {
  readonly #context: MailboxContext;
  readonly #setup: SessionSetup | undefined;
  readonly #stopping = new AbortController();
  #running: Promise<LastCheck> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(context: MailboxContext, accounts: OauthAccounts) {
    this.#context = context;
    this.#setup = setupFor(context.settings.mailbox, accounts);
  }

  /** The server in words, if one is configured. */
  get description(): string | undefined {
    if (!this.#setup) return undefined;
    const { protocol, server } = this.#setup;
    return t('{protocol} at {server}', { protocol: protocol.toUpperCase(), server: `${server.host}:${server.port}` });
  }

  get isChecking(): boolean {
    return this.#running !== undefined;
  }

  startTimer(): void {
    const { checkSeconds } = this.#context.settings.mailbox;
    if (!this.#setup || !checkSeconds || this.#timer) return;
    this.#timer = setInterval(() => this.checkSoon(), checkSeconds * 1000).unref();
    this.checkSoon();
  }

  /** Starts a check and does not wait for it. */
  checkSoon(): void {
    this.check().catch((err) =>
      this.#context.settings.logger.warn({ err }, `The mail check could not be recorded: ${messageOf(err)}`),
    );
  }

  /** Trouble with the server is in the result, not thrown. */
  check(): Promise<LastCheck> {
    const setup = this.#required();
    // Its result is stored and logged, and is shared by all who ask meanwhile.
    this.#running ??= inEnglish(() => this.#run(setup)).finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  /** Logs in and out again. */
  async tryLogin(): Promise<void> {
    const session = await connect(this.#required(), this.#stopping.signal);
    await session.finish([]).finally(session.close);
  }

  async lastCheck(): Promise<LastCheck | null> {
    const last = JSON.parse((await this.#context.database.setting(LAST_CHECK)) ?? 'null');
    if (!last) return null;
    const { causes, ...check } = { unreadable: 0, warning: '', ...last, at: new Date(last.at) };
    return causes && this.#setup && currentLanguage() !== ENGLISH
      ? { ...check, ...this.#worded(check.unreadable, causes) }
      : check;
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#stopping.abort();
    await Promise.allSettled([this.#running]);
  }

  #required(): SessionSetup {
    if (!this.#setup)
      throw new PagepostError('bad-option', t('There is no mail server to fetch from. Set the option "mailbox.url".'));
    return this.#setup;
  }

  #worded(unreadable: number, { failure, refusals }: Causes): Pick<LastCheck, 'error' | 'warning'> {
    return {
      error: failure && `${this.description}: ${translated(failure)}.`,
      warning: warningOf(unreadable, refusals),
    };
  }

  async #run(setup: SessionSetup): Promise<LastCheck> {
    const { database, settings } = this.#context;
    const { signal } = this.#stopping;
    const progress: Progress = { stored: 0, unreadable: new Map() };
    const failure = await fetchMail(this.#context, setup, progress, signal).then(
      () => '',
      (cause: unknown) => clauseOf(cause) || String(cause),
    );
    const { stored, unreadable } = progress;
    const causes: Causes = {
      failure,
      refusals: [...new Set(unreadable.values())].slice(0, 100).map((words) => shorten(words, 501)),
    };
    const { error, warning } = this.#worded(unreadable.size, causes);
    const check = { at: new Date(), stored, error, unreadable: unreadable.size, warning };
    if (signal.aborted) return check;
    const last = await this.lastCheck();
    if (error && error !== last?.error) settings.logger.warn({}, `Mail could not be fetched. ${error}`);
    if (check.warning && check.warning !== last?.warning)
      settings.logger.warn({ unreadable: unreadable.size }, check.warning);
    await database.setSetting(LAST_CHECK, JSON.stringify({ ...check, causes }));
    return check;
  }
}
