import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PagepostError } from '../../base/error.js';
import { inEnglish, t } from '../../base/i18n.js';
import { addressKey } from '../../base/text/address.js';
import { declaredEncoding, decodeText } from '../../base/text/encoding.js';
import type { User } from '../host.js';
import { type FolderFile, findFile, walk } from './files.js';
import { NameIndex } from './names.js';
import { EXTENSIONS, formatOf, parseSource, type Source, titleOf } from './source.js';
import { parseUsers, USERS_FILE } from './users.js';
import { asList } from './yaml.js';

/** What a listing needs to know about a page. */
export type Summary = Omit<Source, 'body'> & {
  name: string;
  /** Why its front matter cannot be read. It is English, since a summary is kept for all readers. */
  broken?: string;
  /** The images and other files that it names, as they are typed. */
  files: string[];
};

interface Users {
  version: string;
  list: User[];
  byAddress: Map<string, User>;
  groups: Set<string>;
}

/** Only these are handed out, so that a config file or a database left in the folder stays private. */
const EXTENSION = /\.(png|jpe?g|jfif|gif|webp|avif|svg|tiff?|ico|pdf|ics|mp[34]|webm|ogg|od[tsp]|docx|pptx|woff2?)\b/gi;
const ATTACHMENT = new RegExp(`${EXTENSION.source}$`, 'i');

/** Pasting can leave a zero byte or two in a page. UTF-16 and a file that is no text have far more. */
function withoutStrayZeros(bytes: Buffer): Buffer {
  if (!bytes.includes(0) || !isUtf8(bytes)) return bytes;
  const others = Buffer.from(bytes.toString().replaceAll('\0', ''));
  return others.length > 0.99 * bytes.length ? others : bytes;
}

/** A name may have spaces and brackets in it, so each start that could be its own is given. */
function filesNamedIn(text: string): string[] {
  const names = new Set<string>();
  for (const { 0: extension, index } of text.matchAll(EXTENSION)) {
    const before = text.slice(Math.max(0, index - 200), index);
    for (const separator of [/[\s("'[|=<>]/, /[\n"[|=<>]|\]\(|: /])
      names.add(`${before.split(separator).at(-1)}${extension}`);
  }
  return [...names];
}

/** Unlike with a list, the sender cannot answer a question about a page's encoding. The site's owner can. */
function decodeFile(bytes: Buffer, path: string, encoding: string | undefined): string {
  try {
    return decodeText(bytes, path, encoding);
  } catch (error) {
    if (!(error instanceof PagepostError && error.question)) throw error;
    const message = t('{error} It is chosen by the wiki folder\'s option "encoding".', { error: error.message });
    throw new PagepostError('bad-file', message, { cause: error });
  }
}

/** Only a broken page's record type and categories are made out. Unless it is plainly open, only the operator may read it. */
function brokenSummary(text: string, path: string, broken: string): Summary {
  const entry = (key: string): string | undefined =>
    new RegExp(`^[ \\t{]*"?${key}"?[ \\t]*[:=](.*)`, 'im').exec(text)?.[1]?.replace(/["'[\]]/g, '');
  const [type] = asList(entry('record'));
  const categories = asList(entry('categories'));
  const record = type ? { type, fields: {} } : undefined;
  const readers = /read|private|restrict/i.test(broken + text) ? [] : undefined;
  return {
    name: titleOf(path),
    format: 'md',
    isMdx: false,
    aliases: [],
    categories,
    record,
    readers,
    broken,
    files: filesNamedIn(text),
  };
}

/** A wiki folder's contents, with no regard to who is reading. */
export class Folder {
  readonly names: NameIndex;
  readonly isVault: boolean;
  /** Obsidian shows each line end as one, unless its vault is set not to. */
  readonly hasBreaks: boolean;
  readonly #root: string;
  readonly #encoding: string | undefined;
  #summaries = new Map<string, { version: string; summary: Summary }>();
  #users: Users | undefined;

  constructor(dir: string, encoding?: string) {
    if (!statSync(dir, { throwIfNoEntry: false })?.isDirectory()) {
      throw new PagepostError('bad-option', `The wiki folder "${dir}" does not exist.`);
    }
    this.#root = realpathSync(dir);
    this.#encoding = encoding;
    const settings = join(this.#root, '.obsidian/app.json');
    this.isVault = existsSync(dirname(settings));
    this.hasBreaks = existsSync(settings)
      ? !/"strictLineBreaks":\s*true/.test(readFileSync(settings, 'utf8'))
      : this.isVault;
    this.names = new NameIndex(this.#root, () => this.summaries());
  }

  /** The page called `title`. As on most wikis, an underscore may stand for a space. */
  async page(title: string): Promise<(Source & { name: string }) | null> {
    for (const name of new Set([title, title.replaceAll('_', ' ')])) {
      for (const path of [...EXTENSIONS.map((extension) => name + extension), name]) {
        const file = findFile(this.#root, path);
        const source = file && formatOf(file.path) && this.#source(file, file.read());
        if (source) return { ...source, name: titleOf(file.path) };
      }
    }
    return null;
  }

  /** Every page. A file is parsed again only when it has changed. */
  async *summaries(): AsyncGenerator<Summary> {
    for await (const [path, file] of walk(this.#root, formatOf)) {
      let known = this.#summaries.get(path);
      if (known?.version !== file.version) {
        const summary = inEnglish(() => this.#summary(file));
        if (!summary) continue;
        known = { version: file.version, summary };
        this.#summaries.set(path, known);
      }
      yield known.summary;
    }
  }

  /** The real path of the file at `path`, if a link may lead to it. */
  locate(path: string): string | undefined {
    const found = findFile(this.#root, path)?.path;
    return found === USERS_FILE ? undefined : found;
  }

  async attachment(path: string): Promise<Buffer | null> {
    const file = findFile(this.#root, path);
    return file && ATTACHMENT.test(file.path) ? file.read() : null;
  }

  async users(): Promise<User[]> {
    return this.#readUsers()?.list ?? [];
  }

  async usersByAddress(): Promise<Map<string, User>> {
    return this.#readUsers()?.byAddress ?? new Map();
  }

  #readUsers(): Users | undefined {
    const file = findFile(this.#root, USERS_FILE);
    if (!file) return undefined;
    if (this.#users?.version !== file.version) {
      const list = parseUsers(decodeFile(file.read(), file.path, this.#encoding));
      const byAddress = new Map(list.toReversed().map((user) => [addressKey(user.email ?? ''), user]));
      this.#users = { version: file.version, list, byAddress, groups: new Set(list.flatMap((user) => user.groups)) };
    }
    return this.#users;
  }

  #source({ path }: FolderFile, bytes: Buffer): Source | null {
    const format = formatOf(path);
    const isGroup = (name: string): boolean => this.#readUsers()?.groups.has(name) ?? false;
    return format
      ? parseSource(
          decodeFile(withoutStrayZeros(bytes), path, declaredEncoding(bytes) ?? this.#encoding),
          path,
          format,
          isGroup,
        )
      : null;
  }

  #summary(file: FolderFile): Summary | undefined {
    const bytes = file.read();
    try {
      const source = this.#source(file, bytes);
      if (!source) return undefined;
      const { body, ...about } = source;
      return {
        name: titleOf(file.path),
        files: filesNamedIn(`${Object.values(about.record?.fields ?? {}).join('\n')}\n${body}`),
        ...about,
      };
    } catch (error) {
      if (!(error instanceof PagepostError)) throw error;
      return brokenSummary(String(bytes).replaceAll('\0', ''), file.path, error.message);
    }
  }
}
