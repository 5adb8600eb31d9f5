import type { ChildProcess } from 'node:child_process';
import type { Events } from '../base/events.js';
import { manifest } from '../base/manifest.js';
import type { Tokens } from '../base/tokens.js';
import type { Translations } from '../base/translations.js';
import { identify, requireAccess } from './access.js';
import type { Settings } from './options.js';
import { parseOptions } from './options.js';
import type { PagepostEvents, Services } from './services.js';
import { closeServices, openServices } from './services.js';
import * as audiences from './use-cases/audiences.js';
import * as delivering from './use-cases/delivering.js';
import * as drafts from './use-cases/drafts.js';
import * as forms from './use-cases/forms.js';
import * as mailbox from './use-cases/mailbox.js';
import * as mailings from './use-cases/mailings.js';
import * as messages from './use-cases/messages.js';
import * as operations from './use-cases/operations.js';
import * as people from './use-cases/people.js';
import * as sending from './use-cases/sending.js';
import * as series from './use-cases/series.js';
import * as status from './use-cases/status.js';
import * as subscriptions from './use-cases/subscriptions.js';
import * as suppressions from './use-cases/suppressions.js';
import * as writing from './use-cases/writing.js';

const USE_CASES = {
  identify,
  requireAccess,
  ...sending,
  ...forms,
  ...drafts,
  ...audiences,
  ...mailings,
  ...series,
  ...messages,
  ...delivering,
  ...suppressions,
  ...subscriptions,
  ...mailbox,
  ...writing,
  ...status,
  ...people,
  ...operations,
};

/** Each use case, with the services already given to it. */
type UseCases = {
  [Name in keyof typeof USE_CASES]: (typeof USE_CASES)[Name] extends (
    services: never,
    ...rest: infer Rest
  ) => infer Result
    ? (...rest: Rest) => Result
    : never;
};

/** The settings that the faces need in order to show things. */
export interface Site
  extends Pick<
    Settings,
    'host' | 'siteName' | 'baseUrl' | 'senderGroup' | 'adminGroup' | 'screens' | 'logger' | 'language'
  > {
  translations: Translations;
  /** The router's public address, with no slash at the end. */
  publicUrl(): string;
  /** Where "Connect" may lead. */
  consentOrigins: string[];
  /** Whether any transport does more than write files. */
  sendsMail: boolean;
}

/** All that the library, the command line and the routes can do. */
export interface App extends UseCases {
  site: Site;
  /** For CSRF tokens and notices. */
  tokens: Tokens;
  on: Events<PagepostEvents>['on'];
  /** Gives the way to find out where the router is mounted. */
  locateRouter(find: () => string | undefined): void;
  close(): Promise<void>;
}

/** The mount path may or may not start with the path in `baseUrl`, depending on whether a proxy strips that. */
function publicUrlOf({ baseUrl, publicUrl }: Settings, mountPath: string): string {
  const { origin, pathname } = new URL(baseUrl);
  const isBelowBase = pathname !== '/' && `${mountPath}/`.startsWith(`${pathname}/`);
  return publicUrl ?? `${isBelowBase ? origin : baseUrl}${mountPath}`.replace(/\/+$/, '');
}

function siteOf({ settings, publicUrl, accounts, transports, translations }: Services): Site {
  const { host, siteName, baseUrl, senderGroup, adminGroup, screens, logger, language } = settings;
  return {
    ...{ host, siteName, baseUrl, senderGroup, adminGroup, screens, logger, publicUrl, language, translations },
    consentOrigins: [...accounts.values()].flatMap((account) => account.consentOrigin ?? []),
    sendsMail: transports.some(({ folder }) => !folder),
  };
}

/** Checks the options and opens the database. Nothing runs in the background until it is asked to. */
export async function openApp(options: unknown, renderer?: ChildProcess): Promise<App> {
  const settings = parseOptions(options);
  let findMountPath = (): string | undefined => undefined;
  let closing: Promise<void> | undefined;
  const publicUrl = (): string => publicUrlOf(settings, findMountPath() ?? manifest().mountPath);
  const services = await openServices(settings, publicUrl, renderer);
  const bound = Object.entries<(services: Services, ...rest: never[]) => unknown>(USE_CASES).map(([name, useCase]) => [
    name,
    useCase.bind(undefined, services),
  ]);
  return {
    ...(Object.fromEntries(bound) as UseCases),
    site: siteOf(services),
    tokens: services.tokens,
    on: (name, listener) => services.events.on(name, listener),
    locateRouter(find) {
      findMountPath = find;
    },
    close() {
      closing ??= closeServices(services);
      return closing;
    },
  };
}
