import type { ConnectionOptions } from 'mysql2';
import { clauseOf, systemCodeOf } from './error.js';
import { t } from './i18n.js';
import { isLoopback } from './text/loopback.js';

const RETRIEVAL = 'allowPublicKeyRetrieval';

function parse(text: string): URL {
  try {
    const url = new URL(text.replace(/^mariadb:/, 'mysql:'));
    // mysql2 decodes these in the same way, and says only "URI malformed" when it cannot.
    decodeURIComponent(`${url.username}:${url.password}${url.pathname}`);
    return url;
  } catch {
    throw new Error('its URL is not valid. In a password, write % as %25, # as %23, / as %2F and ? as %3F');
  }
}

/** The options with which mysql2 connects to a `mysql://` or `mariadb://` URL. */
export function connectionTo(text: string): ConnectionOptions {
  const url = parse(text);
  // Without TLS, MySQL 8 takes a password under a key that it hands out. On loopback nobody can swap that key.
  const trustsKey = isLoopback(url.hostname) && !url.searchParams.has(RETRIEVAL);
  return { uri: url.href, charset: 'utf8mb4', ...(trustsKey && { [RETRIEVAL]: true }) };
}

/** Why a database could not be used, in terms of what can be changed in its URL or on its server. */
export function databaseFault(error: unknown): string {
  switch (systemCodeOf(error)) {
    case 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED':
      return t(
        'the server takes this password only over TLS. Add {tls} to the URL, or {retrieval} if you trust the network',
        { tls: '?ssl={"verifyIdentity":true}', retrieval: `?${RETRIEVAL}=true` },
      );
    // InnoDB cannot log by statement at the isolation level "read committed".
    case 'ER_BINLOG_STMT_MODE_AND_ROW_ENGINE':
      return t(
        'the server writes its binary log by statement. Its binlog_format must be ROW or MIXED. Change that setting, and start Pagepost again',
      );
    default:
      return clauseOf(error);
  }
}
