import { constants, createHash, createPrivateKey, type KeyObject, randomUUID, sign } from 'node:crypto';
import { badOption, readIdentity, readOptionFile } from '../../base/option-file.js';
import { decodeText } from '../../base/text/encoding.js';
import type { AccountOptions } from './options.js';

export type Parameters = Record<string, string>;

/** What one provider and one kind of grant need. */
export interface Provider {
  tokenUrl: string;
  /** What proves the application's identity in each request for a token. */
  client(): Parameters;
  /** Where an admin gives consent, if that is how it works. */
  consent?: { url: string; parameters: Parameters };
  /** Otherwise, the grant that needs nobody. */
  grant?(user: string): Parameters;
}

function jwt(header: { alg: 'RS256' | 'PS256' } & Parameters, claims: Parameters, key: KeyObject): string {
  const now = Math.floor(Date.now() / 1000);
  const parts = [
    { ...header, typ: 'JWT' },
    { ...claims, iat: now, nbf: now, exp: now + 300 },
  ];
  const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  const padding = header.alg === 'PS256' && { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
  return `${text}.${sign('sha256', Buffer.from(text), { key, ...padding }).toString('base64url')}`;
}

function microsoft(options: AccountOptions & { provider: 'microsoft' }, option: string): Provider {
  const { clientId, clientSecret = '', certificateFile, privateKeyFile, passphrase } = options;
  const base = `https://login.microsoftonline.com/${options.tenant}/oauth2/v2.0`;
  const tokenUrl = options.tokenUrl ?? `${base}/token`;
  const identity =
    certificateFile && privateKeyFile && readIdentity({ certificateFile, privateKeyFile, passphrase }, option);

  function client(): Parameters {
    if (!identity) return { client_id: clientId, client_secret: clientSecret };
    const thumbprint = createHash('sha256').update(identity.certificates[0].raw).digest('base64url');
    const claims = { aud: tokenUrl, iss: clientId, sub: clientId, jti: randomUUID() };
    return {
      client_id: clientId,
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: jwt({ alg: 'PS256', 'x5t#S256': thumbprint }, claims, identity.key),
    };
  }

  if (options.grant === 'client') {
    const scope = options.scopes?.join(' ') ?? 'https://outlook.office365.com/.default';
    return { tokenUrl, client, grant: () => ({ grant_type: 'client_credentials', scope }) };
  }
  const delegated = ['SMTP.Send', 'IMAP.AccessAsUser.All', 'POP.AccessAsUser.All'].map(
    (name) => `https://outlook.office.com/${name}`,
  );
  const scope = [...new Set([...(options.scopes ?? delegated), 'offline_access'])].join(' ');
  return {
    tokenUrl,
    client,
    // Without the prompt, the account that the admin is signed in to would be connected unasked.
    consent: {
      url: options.authorizeUrl ?? `${base}/authorize`,
      parameters: { client_id: clientId, scope, prompt: 'select_account' },
    },
  };
}

function readServiceAccount(file: string, option: string): { email: string; keyId: string; key: KeyObject } {
  const text = decodeText(readOptionFile(file, option), file);
  try {
    const { client_email: email, private_key_id: keyId, private_key: pem } = JSON.parse(text);
    return { email: email.trim(), keyId, key: createPrivateKey(pem) };
  } catch {
    // The cause is left out, because a JSON error quotes the text, which is a key.
    throw badOption(option, `${file} is not a service account's JSON key, with client_email and private_key`);
  }
}

function google(options: AccountOptions & { provider: 'google' }, option: string): Provider {
  const {
    clientId = '',
    clientSecret = '',
    serviceAccountFile,
    tokenUrl = 'https://oauth2.googleapis.com/token',
  } = options;
  const scope = options.scopes?.join(' ') ?? 'https://mail.google.com/';
  if (serviceAccountFile) {
    const { email, keyId, key } = readServiceAccount(serviceAccountFile, `${option}.serviceAccountFile`);
    const grant = (user: string): Parameters => ({
      grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
      assertion: jwt({ alg: 'RS256', kid: keyId }, { iss: email, sub: user, scope, aud: tokenUrl }, key),
    });
    return { tokenUrl, client: () => ({}), grant };
  }
  // Without offline access and a fresh consent, Google gives no refresh token.
  const parameters = { client_id: clientId, scope, access_type: 'offline', prompt: 'consent select_account' };
  return {
    tokenUrl,
    client: () => ({ client_id: clientId, client_secret: clientSecret }),
    consent: { url: options.authorizeUrl ?? 'https://accounts.google.com/o/oauth2/v2/auth', parameters },
  };
}

export function providerFor(options: AccountOptions, option: string): Provider {
  return options.provider === 'microsoft' ? microsoft(options, option) : google(options, option);
}
