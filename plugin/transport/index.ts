import { resolve } from 'node:path';
import type { Settings } from '../options.js';
import type { Carrier, Connection } from './carrier.js';
import { sendThrough } from './custom.js';
import { writeEml } from './file.js';
import { type OauthAccounts, tokenSourceFor } from './oauth/index.js';
import type { SmtpOptions, TransportOptions } from './options.js';
import { presetFor } from './presets.js';
import { runSendmail } from './sendmail.js';
import { settleServer } from './server.js';

type Way = Pick<Carrier, 'description' | 'folder' | 'connect'>;

const DEFAULT_CONNECTIONS = 4;

/** For the transports that hold nothing open between messages. */
function connectionless(description: string, send: Connection['send']): Way {
  return { description, connect: async () => ({ send, isOpen: () => true, close() {} }) };
}

function smtpWay(name: string, options: SmtpOptions, { logger, smtp }: Settings, accounts: OauthAccounts): Way {
  const option = smtp ? 'smtp' : `transports.${name}`;
  const server = settleServer(
    options,
    { plain: options.user || options.url?.includes('@') ? 587 : 25, implicit: 465 },
    option,
  );
  const token = tokenSourceFor(accounts, server, option);
  return {
    description: `${server.host}:${server.port}`,
    connect: async (signal) =>
      (await import('./smtp.js')).connectSmtp({ name, server, options, logger, token }, signal),
  };
}

function wayOf(name: string, options: TransportOptions, settings: Settings, accounts: OauthAccounts): Way {
  switch (options.type) {
    case 'smtp':
      return smtpWay(name, options, settings, accounts);
    case 'sendmail':
      return connectionless(options.path, (message, mayFinish) => runSendmail(options, message, mayFinish));
    case 'custom':
      return connectionless("the site's own transport", (message, mayFinish) =>
        sendThrough(options.transport, message, mayFinish),
      );
    case 'file': {
      const folder = options.dir ? resolve(options.dir) : resolve(settings.data, 'mail');
      return { ...connectionless(folder, (message, mayFinish) => writeEml(folder, message, mayFinish)), folder };
    }
  }
}

export const BLOCKED = 'Not sent, because the mode is "block".';

/** The configured transports, in order. */
export function createCarriers(settings: Settings, accounts: OauthAccounts): Carrier[] {
  return Object.entries(settings.transports).map(([name, given]) => {
    const preset = given.type === 'smtp' ? presetFor(given) : {};
    const stated = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
    const way = wayOf(name, { ...preset, ...stated } as TransportOptions, settings, accounts);
    const carrier = {
      ...way,
      name,
      onRequest: given.onRequest,
      connections:
        given.connections ?? Math.min(settings.connections ?? DEFAULT_CONNECTIONS, preset.connections ?? Infinity),
      rates: { ...preset.rates, ...settings.rates, ...given.rates },
    };
    if (settings.mode !== 'block') return carrier;
    return {
      ...carrier,
      ...connectionless(way.description, async () => ({ kind: 'skipped', reply: BLOCKED })),
      rates: {},
    };
  });
}
