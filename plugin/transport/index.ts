import { resolve } from 'node:path';
import { english } from '../base/i18n.js';
import { reason } from '../base/reasons.js';
import { type OauthAccounts, tokenSourceFor } from '../connection/oauth/index.js';
import { resolveServer } from '../connection/server.js';
import { sendThrough } from './custom.js';
import { writeEml } from './file.js';
import type { SmtpOptions, TransportOptions, TransportSettings } from './options.js';
import { transportSchema } from './options.js';
import { presetFor } from './presets.js';
import { runSendmail } from './sendmail.js';
import { joiningFor } from './smtp/joining.js';
import type { Connection, Transport } from './transport.js';

type Connector = Pick<Transport, 'description' | 'folder' | 'connect' | 'looksAhead'>;

const DEFAULT_CONNECTIONS = 4;

/** For the transports that hold nothing open between messages. */
function connectionless(description: string, send: Connection['send']): Connector {
  return { description, looksAhead: false, connect: async () => ({ send, isOpen: () => true, close() {} }) };
}

function smtpConnector(
  name: string,
  options: SmtpOptions,
  { logger, smtp }: TransportSettings,
  accounts: OauthAccounts,
): Connector {
  const option = smtp ? 'smtp' : `transports.${name}`;
  const server = resolveServer(
    options,
    { plain: options.user || options.url?.includes('@') ? 587 : 25, implicit: 465 },
    option,
  );
  const token = tokenSourceFor(accounts, server, option);
  const setup = { name, server, options, logger, token, joining: joiningFor(name, logger) };
  return {
    description: `${server.host}:${server.port}`,
    looksAhead: true,
    connect: async (signal) => (await import('./smtp/index.js')).connectSmtp(setup, signal),
  };
}

function connectorFor(
  name: string,
  options: TransportOptions,
  settings: TransportSettings,
  accounts: OauthAccounts,
): Connector {
  switch (options.type) {
    case 'smtp':
      return smtpConnector(name, options, settings, accounts);
    case 'sendmail':
      return connectionless(options.path, (message, mayFinish) => runSendmail(options, message, mayFinish));
    case 'custom':
      return connectionless(english("the site's own transport"), (message, mayFinish) =>
        sendThrough(options.transport, message, mayFinish),
      );
    case 'file': {
      const folder = options.dir ? resolve(options.dir) : resolve(settings.data, 'mail');
      return { ...connectionless(folder, (message, mayFinish) => writeEml(folder, message, mayFinish)), folder };
    }
  }
}

function configured({ transports, smtp }: TransportSettings): Record<string, TransportOptions> {
  const only = smtp ? { type: 'smtp', url: smtp } : { type: 'file' };
  return transports ?? { [only.type]: transportSchema.parse(only) };
}

/** The configured transports, in order. */
export function createTransports(settings: TransportSettings, accounts: OauthAccounts): Transport[] {
  return Object.entries(configured(settings)).map(([name, given]) => {
    const preset = given.type === 'smtp' ? presetFor(given) : {};
    const stated = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
    const connector = connectorFor(name, { ...preset, ...stated } as TransportOptions, settings, accounts);
    const transport = {
      ...connector,
      name,
      type: given.type,
      onRequest: given.onRequest,
      connections:
        given.connections ?? Math.min(settings.connections ?? DEFAULT_CONNECTIONS, preset.connections ?? Infinity),
      rates: { ...preset.rates, ...settings.rates, ...given.rates },
    };
    if (settings.mode !== 'block') return transport;
    return {
      ...transport,
      ...connectionless(connector.description, async () => ({ kind: 'skipped', reply: reason('blocked') })),
      rates: {},
    };
  });
}
