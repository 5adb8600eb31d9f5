import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { PagepostError, unreadable } from '../base/error.js';
import { badOption } from '../base/option-file.js';
import { decodeText } from '../base/text/encoding.js';

export const COMMON_FLAGS = {
  '--config <file>': 'a JSON file of options',
  '--json': 'print one JSON value',
  '--wiki <dir>': 'a folder of pages',
  '--mediawiki <api-url>': "the address of a MediaWiki's api.php",
  '--data <dir>': 'the folder for the SQLite database and .eml files',
  '--database <url>': 'mysql://user:password@host/database',
  '--smtp <url>': 'smtp://user:password@host:587, or smtps://',
  '--connections <n>': 'connections to hold open to the mail server',
  '--from <address>': "the site's From address",
  '--base-url <url>': "the site's public address",
};

export type CommonFlags = Partial<
  Record<'config' | 'wiki' | 'mediawiki' | 'data' | 'database' | 'smtp' | 'connections' | 'from' | 'baseUrl', string>
>;

type Json = Record<string, unknown>;

export interface Config {
  /** The options of `folderHost` or of `mediawikiHost`, at most one of them. */
  wiki?: Json;
  mediawiki?: Json;
  /** For `createPagepost`, as the user gave them. */
  options: Json;
  /** What lets a newcomer try things with next to no options. */
  defaults: Json;
}

const IS_PATH = /^(wiki|dir|data|layout|translations|recipients|\w+File)$/;
const IS_NUMBER =
  /^limits\.|(^|\.)(port|connections|attempts|pageSize|softBounces|pauseAfterFailures|\w+(Seconds|Hours|Days|Bytes|Per[A-Z]\w+))$/;

function parseFile(path: string): Json {
  let text: string;
  try {
    // A no-break space at the start of a line or after a colon comes from copying an example off a web page.
    text = decodeText(readFileSync(path), path).replace(/"(?:[^"\\\n]|\\.)*"|\u00a0/g, (found) =>
      found === '\u00a0' ? ' ' : found,
    );
  } catch (error) {
    throw unreadable(path, error);
  }
  const errors: ParseError[] = [];
  const value = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  const [first] = errors;
  if (first) {
    const what = printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw new PagepostError(
      'bad-file',
      `${path}, line ${text.slice(0, first.offset).split('\n').length}: this is not valid JSON (${what}).`,
    );
  }
  if (typeof value !== 'object' || Array.isArray(value))
    throw new PagepostError('bad-file', `${path}, line 1: expected an object of options.`);
  return value;
}

/** Fills in `${PAGEPOST_NAME}` from the environment, and reads paths from where the file is. */
function settle(value: unknown, keys: string[], folder: string, env: NodeJS.ProcessEnv): unknown {
  if (Array.isArray(value)) return value.map((item) => settle(item, keys, folder, env));
  if (typeof value === 'object' && value) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, settle(item, [...keys, key], folder, env)]),
    );
  }
  if (typeof value !== 'string') return value;
  const text = value.replace(/\$\{(PAGEPOST_\w+)\}/g, (_whole, name) => {
    if (env[name] === undefined) throw badOption(keys.join('.'), `the environment variable ${name} is not set`);
    return env[name];
  });
  // What comes from the environment is always text, and people quote numbers too.
  if (IS_NUMBER.test(keys.join('.')) && /^\d+(\.\d+)?$/.test(text)) return Number(text);
  const isSqliteFile = keys.join('.') === 'mediawiki.database' && !text.includes('://');
  return text && (IS_PATH.test(keys.at(-1) ?? '') || isSqliteFile) ? resolve(folder, text) : text;
}

function stated(values: Json): Json {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

/** A host's options may be shortened to their main value. */
function hostOptions(key: string, inFile: unknown, flag: string | undefined): Json | undefined {
  const given = typeof inFile === 'object' ? { ...inFile } : inFile === undefined ? undefined : { [key]: inFile };
  return flag === undefined ? given : { ...given, [key]: flag };
}

/** A flag comes before the environment, and that before the file. */
export function readConfig(flags: CommonFlags, env: NodeJS.ProcessEnv): Config {
  const { config: path, data, database, smtp, connections, from, baseUrl } = flags;
  const { wiki, mediawiki, ...inFile } = (path ? settle(parseFile(path), [], dirname(path), env) : {}) as Json;
  const given = {
    ...stated({
      smtp: env.PAGEPOST_SMTP || undefined,
      database: env.PAGEPOST_DATABASE || undefined,
      secret: env.PAGEPOST_SECRET || undefined,
    }),
    ...stated({
      data,
      database,
      smtp,
      from,
      baseUrl,
      connections: /^\d+$/.test(connections ?? '') ? Number(connections) : connections,
    }),
  };
  const hosts = {
    wiki: hostOptions('dir', flags.mediawiki ? undefined : wiki, flags.wiki),
    mediawiki: hostOptions('api', flags.wiki ? undefined : mediawiki, flags.mediawiki),
  };
  if (hosts.wiki && hosts.mediawiki)
    throw new PagepostError('bad-option', 'Give either a wiki folder or a MediaWiki, not both.');
  const api = String(hosts.mediawiki?.api);
  return {
    ...hosts,
    options: { ...inFile, ...given, ...('smtp' in given && { transports: undefined }) },
    defaults: {
      // Wherever a command is run from, one config file means one database.
      ...(path && { data: resolve(dirname(path), 'pagepost-data') }),
      from: 'wiki@localhost',
      baseUrl: URL.canParse(api) ? new URL('.', api).href : 'http://localhost:3000',
    },
  };
}
