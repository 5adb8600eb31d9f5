import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { systemCodeOf } from '../../base/error.js';
import { badOption } from '../../base/option-file.js';
import { Tokens } from '../../base/tokens.js';
import type { OauthSettings } from './options.js';

function keyFile(folder: string): string {
  const file = join(folder, 'secret.key');
  if (!existsSync(file)) {
    // A link appears whole, and fails if another process was first.
    const temporary = `${file}.${process.pid}`;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(temporary, randomBytes(32).toString('hex'), { mode: 0o600, flush: true });
    try {
      linkSync(temporary, file);
    } catch (error) {
      if (systemCodeOf(error) !== 'EEXIST') throw error;
    } finally {
      rmSync(temporary);
    }
  }
  return readFileSync(file, 'utf8');
}

/** The part of the database that holds single values by name. */
export interface SettingStore {
  setting(name: string): Promise<string | undefined>;
  setSetting(name: string, value: string): Promise<void>;
}

/** Keeps refresh tokens in the database, encrypted with a key that is not in it. */
export class TokenStore {
  readonly #database: SettingStore;
  readonly #tokens: Tokens;

  constructor({ secret, data, database: shared }: OauthSettings, database: SettingStore) {
    if (shared && !secret)
      throw badOption('secret', 'with MySQL it is required, so that every machine can read the OAuth2 tokens');
    this.#database = database;
    this.#tokens = new Tokens(secret ?? keyFile(data));
  }

  async read(name: string): Promise<string | undefined> {
    return this.#tokens.unseal(`oauth/${name}`, (await this.#database.setting(`oauth/${name}`)) ?? '');
  }

  write(name: string, refreshToken: string): Promise<void> {
    const sealed = this.#tokens.seal(`oauth/${name}`, refreshToken);
    return this.#database.setSetting(`oauth/${name}`, sealed);
  }
}
