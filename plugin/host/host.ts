import type { Request } from 'express';
import type { Warning } from '../base/warning.js';

/** Someone who is signed in to the host. */
export interface User {
  /** Never changes, and is never another user's. */
  id: string;
  name: string;
  email?: string;
  groups: string[];
  /** The language that they have chosen, such as `de`, for the screens. */
  language?: string;
  /** Holders of `emailpage` may send, whatever their groups. */
  rights?: string[];
}

/** Whose rights a read is made with. The operator (the CLI, or the host's own code) may read everything. */
export type Reader = { operator: true } | { operator: false; user: User | null; request: Request };

export interface Page {
  /** The title to show, and the default subject. */
  title: string;
  /** What a contact page's recipient is named after, if not `title`. */
  contactName?: string;
  /** The page's address, absolute or relative to `baseUrl`. */
  url: string;
  /** The page's content, as a fragment or a whole document. */
  html: string;
  lang?: string;
  dir?: 'ltr' | 'rtl';
  /** The groups that may read it, if not everyone may. */
  readers?: string[];
  /** What the host could not render as its author meant. The sender sees these with the preflight's own. */
  warnings?: Warning[];
}

export interface Stylesheet {
  css: string;
  /** What its `url()` and `@import` addresses are resolved against: absolute, or relative to `baseUrl`. */
  url: string;
}

/** An address on the host's own origin. */
export interface FileAddress {
  url: string;
  /** The decoded path below `baseUrl`, with no slash in front. Missing when the address is not below it. */
  path?: string;
}

export interface Member {
  name: string;
  email?: string;
  /** Why this member must not be mailed, such as "The account is blocked." */
  leftOut?: string;
}

/** A page that holds one person's fields, or the reason why it cannot be used. */
export type PersonRecord = { title: string; fields: Record<string, string> } | { title: string; leftOut: string };

type Answer<T> = T | Promise<T>;

/** The wiki or CMS. Two methods are required, and the screens hide what depends on a missing one. */
export interface Host {
  /** Who is making this request; `null` for a visitor who is not signed in. */
  identify(request: Request): Answer<User | null>;
  /** The page; `null` if there is none or the reader may not see it. */
  page(title: string, reader: Reader): Answer<Page | null>;

  /**
   * For a series, which runs with no request: the user with this id as they are now, or `null` if there is none. The
   * other methods then get them as the reader, with this stand-in for a request. Default: one with no headers.
   */
  readAs?(userId: string): Answer<{ user: User; request?: Partial<Request> } | null>;

  /** Asked when a page that is to be mailed is `null`. It may give a sentence, which the sender sees. */
  whyMissing?(title: string, reader: Reader): Answer<string | undefined>;
  /** The bytes of an image or a linked stylesheet. Pagepost itself never requests an address that a page names. */
  file?(address: FileAddress, reader: Reader): Answer<Uint8Array | null>;
  /** Turns the message above the page `title` into HTML. Without this, the message is plain text. */
  renderMessage?(source: string, title: string, reader: Reader): Answer<string>;

  /** The titles of the stylesheets on offer. */
  stylesheets?(reader: Reader): Answer<string[]>;
  stylesheet?(title: string, reader: Reader): Answer<Stylesheet | null>;
  /** The title of the stylesheet that is used, if it exists, when the sender picks none. */
  defaultStylesheet?: string;

  groups?(reader: Reader): Answer<string[]>;
  members?(group: string, reader: Reader): AsyncIterable<Member>;
  /** Shown on the form of a host that would have groups if it were set up for them. */
  whyNoGroups?: string;
  /** Everyone with an account, for "All users". */
  users?(reader: Reader): AsyncIterable<Member>;
  /** The users who have any of these addresses, whatever the case. It gives names to bare addresses. */
  usersByAddress?(emails: string[], reader: Reader): Answer<Member[]>;

  recordTypes?(reader: Reader): Answer<string[]>;
  records?(type: string, reader: Reader): AsyncIterable<PersonRecord>;

  /** Expands the templates in a typed list. */
  expandList?(text: string, reader: Reader): Answer<string>;
  /** The categories to offer on the form. */
  categories?(reader: Reader): Answer<string[]>;
  /** The titles of the pages in a category. */
  categoryPages?(category: string, reader: Reader): AsyncIterable<string>;
  /** A few titles that match what the sender has typed so far. */
  searchPages?(text: string, reader: Reader): Answer<string[]>;
}

export const OPERATOR: Reader = { operator: true };

/** Marks an element that stands around a page's content on its site, and is kept only so that CSS selectors match. */
export const ANCESTOR = 'data-pagepost-ancestor';
