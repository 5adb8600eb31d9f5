import type { Request } from 'express';
import * as z from 'zod';
import { english, inEnglish } from '../../base/i18n.js';
import { callback } from '../../base/option-types.js';
import { hiddenPage, hiddenRecord } from '../../base/page-faults.js';
import { addressKey } from '../../base/text/address.js';
import { validate } from '../../base/validate.js';
import type { Host, Reader, User } from '../host.js';
import { fileGuard } from './file-access.js';
import { pathOf } from './files.js';
import { Folder, type Summary } from './folder.js';
import { mayRead } from './source.js';

type SignedIn = string | User | null | undefined;

export const folderSchema = z.strictObject({
  /** The folder of Markdown, HTML and CSS pages. */
  dir: z.string().min(1),
  /** Who is signed in: a name or address from `users.yaml`, or a whole user. Default: nobody. */
  user: callback<(request: Request) => SignedIn | Promise<SignedIn>>().optional(),
  /** For series, if `user` gives whole users: the one with this id. Default: the one in `users.yaml`. */
  userById: callback<(id: string) => User | null | undefined | Promise<User | null | undefined>>().optional(),
  /** The code page of files that are not Unicode, where it cannot be told from the text. */
  encoding: z.string().optional(),
});

export type FolderOptions = z.input<typeof folderSchema>;

/** This module is loaded with the package, and the parsers only when they are needed. */
const rendering = (): Promise<typeof import('./render.js')> => import('./render.js');

function sameName(a: string, b: string): boolean {
  return a.replaceAll('_', ' ').toLowerCase() === b.replaceAll('_', ' ').toLowerCase();
}

/** A host whose pages are the files in a folder. */
export function folderHost(options: FolderOptions): Host {
  const { dir, user, userById, encoding } = validate(folderSchema, options, 'bad-option');
  return hostOf(new Folder(dir, encoding), user, userById);
}

export function hostOf(folder: Folder, signedIn?: FolderOptions['user'], userById?: FolderOptions['userById']): Host {
  const mayHave = fileGuard(folder);

  async function readable(title: string, reader: Reader): ReturnType<Folder['page']> {
    const page = await folder.page(title);
    return page && mayRead(page, reader) ? page : null;
  }

  async function collect(reader: Reader, pick: (page: Summary) => string | string[] | undefined): Promise<string[]> {
    const found = new Set<string>();
    for await (const page of folder.summaries()) {
      if (mayRead(page, reader)) for (const value of [pick(page) ?? []].flat()) found.add(value);
    }
    return [...found];
  }

  return {
    async identify(request) {
      const who = await signedIn?.(request);
      if (!who) return null;
      if (typeof who !== 'string') return who;
      const users = await folder.users();
      const known = users.find(({ email }) => email?.toLowerCase() === who.toLowerCase());
      return known ?? users.find(({ name }) => name === who) ?? { id: who, name: who, groups: [] };
    },

    async readAs(id) {
      const user = (await userById?.(id)) ?? (await folder.users()).find((known) => known.id === id);
      return user ? { user } : null;
    },

    async page(title, reader) {
      const page = await readable(title, reader);
      return page && (await rendering()).renderPage(page, folder, reader);
    },

    async file({ path = '' }, reader) {
      if (!path.endsWith('.css')) {
        const bytes = await folder.attachment(path);
        return bytes && (await mayHave(path, reader)) ? bytes : null;
      }
      const page = await readable(path, reader);
      return page && Buffer.from(page.body);
    },

    renderMessage: async (source, title, reader) => (await rendering()).renderMessage(source, title, folder, reader),

    defaultStylesheet: 'EmailPage.css',
    stylesheets: (reader) => collect(reader, (page) => (page.format === 'css' ? page.name : undefined)),
    async stylesheet(title, reader) {
      const page = await readable(title, reader);
      return page?.format === 'css' ? { css: page.body, url: pathOf(page.name) } : null;
    },

    groups: async () => [...new Set((await folder.users()).flatMap((user) => user.groups))].sort(),
    async *members(group) {
      yield* (await folder.users()).filter((user) => user.groups.includes(group));
    },
    async *users() {
      yield* await folder.users();
    },
    async usersByAddress(emails) {
      const byAddress = await folder.usersByAddress();
      return emails.flatMap((email) => byAddress.get(addressKey(email)) ?? []);
    },

    recordTypes: (reader) => collect(reader, (page) => page.record?.type),
    async *records(type, reader) {
      for await (const page of folder.summaries()) {
        if (!page.record || !sameName(page.record.type, type)) continue;
        const { name: title, broken } = page;
        if (mayRead(page, reader)) yield broken ? { title, leftOut: broken } : { title, fields: page.record.fields };
        else {
          const leftOut = broken
            ? english('Its front matter is broken. "pagepost send --dry-run" names the file.')
            : english('You may not read it.');
          yield { title: inEnglish(() => hiddenRecord(type)), leftOut };
        }
      }
    },

    expandList: async (text, reader) =>
      (await import('./list-templates.js')).expandTemplates(text, (title) => readable(title, reader)),
    async searchPages(text, reader) {
      const matches = ({ name, format }: Summary): boolean =>
        format !== 'css' && name.toLowerCase().includes(text.toLowerCase());
      return (await collect(reader, (page) => (matches(page) ? page.name : undefined))).slice(0, 20);
    },
    categories: async (reader) => (await collect(reader, (page) => page.categories)).sort(),
    async *categoryPages(category, reader) {
      for await (const page of folder.summaries()) {
        if (!page.categories.some((name) => sameName(name, category))) continue;
        // A page that the reader may not see is reported as skipped, without giving away its title.
        yield mayRead(page, reader) ? page.name : inEnglish(() => hiddenPage(category));
      }
    },
  };
}
