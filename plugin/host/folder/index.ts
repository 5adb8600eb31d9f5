import type { Request } from 'express';
import { z } from 'zod';
import { callback } from '../../base/option-types.js';
import { addressKey } from '../../base/text/address.js';
import { escapeHtml } from '../../base/text/escape.js';
import { validate } from '../../base/validate.js';
import type { Host, Reader, User } from '../host.js';
import { pathOf } from './files.js';
import { Folder, type Summary } from './folder.js';
import type { Source } from './source.js';

type SignedIn = string | User | null | undefined;

export const folderSchema = z.strictObject({
  /** The folder of `.md`, `.html` and `.css` pages. */
  dir: z.string().min(1),
  /** Who is signed in: a name or address from `users.yaml`, or a whole user. Default: nobody. */
  user: callback<(request: Request) => SignedIn | Promise<SignedIn>>().optional(),
  /** The code page of files that are not Unicode, where it cannot be told from the text. */
  encoding: z.string().optional(),
});

export type FolderOptions = z.input<typeof folderSchema>;

export function mayRead({ readers }: Pick<Source, 'readers'>, reader: Reader): boolean {
  return reader.operator || !readers || readers.some((group) => reader.user?.groups.includes(group));
}

/** This module is loaded with the package, and the parsers only when they are needed. */
const markdown = (): Promise<typeof import('./markdown.js')> => import('./markdown.js');

async function htmlOf(page: Source & { name: string }): Promise<string> {
  if (page.format === 'css') return `<pre>${escapeHtml(page.body)}</pre>`;
  const rows = Object.entries(page.record?.fields ?? {}).map(
    ([name, value]) => `<tr><th>${escapeHtml(name)}</th><td>${escapeHtml(value)}</td></tr>`,
  );
  const table = rows.length ? `<table class="record">${rows.join('')}</table>\n` : '';
  return table + (page.format === 'md' ? (await markdown()).renderPage(page.body, page.name) : page.body);
}

function sameName(a: string, b: string): boolean {
  return a.replaceAll('_', ' ').toLowerCase() === b.replaceAll('_', ' ').toLowerCase();
}

/** A host whose pages are the files in a folder. */
export function folderHost(options: FolderOptions): Host {
  const { dir, user, encoding } = validate(folderSchema, options, 'bad-option');
  return hostOf(new Folder(dir, encoding), user);
}

export function hostOf(folder: Folder, signedIn?: FolderOptions['user']): Host {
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

    async page(title, reader) {
      const page = await readable(title, reader);
      if (!page) return null;
      const { name, lang, dir, readers } = page;
      return { title: page.title ?? name, url: pathOf(name), html: await htmlOf(page), lang, dir, readers };
    },

    async file({ path = '' }, reader) {
      if (!path.endsWith('.css')) return folder.attachment(path);
      const page = await readable(path, reader);
      return page && Buffer.from(page.body);
    },

    renderMessage: async (source, title) => (await markdown()).renderMessage(source, title),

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
      for await (const page of folder.summaries('record')) {
        if (!page.record || !sameName(page.record.type, type)) continue;
        yield mayRead(page, reader)
          ? { title: page.name, fields: page.record.fields }
          : { title: `A ${type} record`, leftOut: 'You may not read it.' };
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
      for await (const page of folder.summaries('categories')) {
        if (!page.categories.some((name) => sameName(name, category))) continue;
        // A page that the reader may not see is reported as skipped, without giving away its title.
        yield mayRead(page, reader) ? page.name : `A restricted page in Category:${category}`;
      }
    },
  };
}
