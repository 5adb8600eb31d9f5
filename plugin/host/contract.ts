// What Pagepost relies on in a host, as checks that any test runner can run.

import assert from 'node:assert/strict';
import type { Request } from 'express';
import { toArray } from '../base/iterables.js';
import { findAddresses } from '../base/text/address.js';
import { type Host, OPERATOR, type Reader } from './host.js';

/** A host, and some things that are known to be in it. A check that needs something which is missing is left out. */
export interface HostSample {
  host: Host;
  baseUrl: string;
  /** As much of a request as `identify` looks at, from someone who is signed in and may read `page`. */
  signedIn: Partial<Request>;
  /** The same from a visitor. Default: a request with no headers. */
  visitor?: Partial<Request>;
  page: string;
  /** A page that a visitor may not read. */
  restrictedPage?: string;
  /** The address of an image, absolute or relative to `baseUrl`. */
  image?: string;
  /** A group, a record type and a category, none of them empty. */
  group?: string;
  recordType?: string;
  category?: string;
}

export interface HostCheck {
  name: string;
  /** Rejects if the host fails the check. */
  run(): Promise<void>;
}

const MISSING = 'No such page 5f3a9c';
const ODD_TITLES = ['', '../../../etc/passwd', '//elsewhere.invalid/', 'a|b#c?d%', '<b>', '\0', 'x'.repeat(1000)];

export function hostChecks({
  host,
  baseUrl,
  signedIn,
  visitor = { headers: {} },
  page,
  restrictedPage,
  image,
  group,
  recordType,
  category,
}: HostSample): HostCheck[] {
  async function readerOf(given: Partial<Request>): Promise<Reader & { operator: false }> {
    const request = given as Request;
    return { operator: false, user: await host.identify(request), request };
  }
  const checks: HostCheck[] = [];
  function check(name: string, applies: unknown, run: (member: Reader & { operator: false }) => Promise<void>): void {
    if (applies) checks.push({ name, run: async () => run(await readerOf(signedIn)) });
  }

  check('a visitor is nobody', true, async () => assert.equal((await readerOf(visitor)).user, null));
  check('a user has a name, groups and an id that stays the same', true, async ({ user }) => {
    assert.ok(
      user?.id && typeof user.id === 'string' && user.name && Array.isArray(user.groups),
      `identify() gave ${JSON.stringify(user)}`,
    );
    assert.equal((await readerOf(signedIn)).user?.id, user.id);
  });
  check('a page has a title, content and a web address, for a user and for the operator', true, async (member) => {
    for (const reader of [member, OPERATOR]) {
      const found = await host.page(page, reader);
      assert.ok(found?.title && found.html, `page("${page}") gave no title or no content`);
      assert.match(new URL(found.url, `${baseUrl}/`).protocol, /^https?:$/);
    }
  });
  check(
    'reading as a user gives that user and their pages, and an unknown id gives null',
    host.readAs,
    async (member) => {
      const found = await host.readAs?.(member.user?.id ?? '');
      assert.deepEqual(
        [found?.user.id, found?.user.groups.toSorted()],
        [member.user?.id, member.user?.groups.toSorted()],
      );
      const reader = {
        operator: false,
        user: found?.user ?? null,
        request: (found?.request ?? { headers: {} }) as Request,
      };
      assert.ok(await host.page(page, reader as Reader), `the user cannot read "${page}" without a request`);
      assert.equal(await host.readAs?.('999999999'), null);
    },
  );
  check('a missing page is null', true, async (member) => assert.equal(await host.page(MISSING, member), null));
  check('an odd title gives null or a page of this site, and no error', true, async (member) => {
    const originOf = async (title: string): Promise<string | undefined> => {
      const found = await host.page(title, member);
      return found ? new URL(found.url, `${baseUrl}/`).origin : undefined;
    };
    const own = await originOf(page);
    for (const title of ODD_TITLES) assert.equal((await originOf(title)) ?? own, own, JSON.stringify(title));
  });
  check('a restricted page is null for a visitor alone', restrictedPage, async (member) => {
    assert.ok(await host.page(restrictedPage ?? '', member), 'the user cannot read it');
    assert.equal(await host.page(restrictedPage ?? '', await readerOf(visitor)), null);
  });
  check('an image gives its bytes, and a missing one null', image, async (member) => {
    const read = async (address: string): Promise<Uint8Array | null | undefined> => {
      const { href: url, origin, pathname } = new URL(address, `${baseUrl}/`);
      return host.file?.(
        {
          url,
          path: url.startsWith(`${baseUrl}/`)
            ? decodeURIComponent((origin + pathname).slice(baseUrl.length + 1))
            : undefined,
        },
        member,
      );
    };
    assert.ok((await read(image ?? ''))?.length, `file() gave nothing for ${image}`);
    assert.equal(await read('no-such-image-5f3a9c.png'), null);
  });
  check('each stylesheet on offer can be read, and a missing one is null', host.stylesheets, async (member) => {
    for (const title of (await host.stylesheets?.(member)) ?? [])
      assert.equal(typeof (await host.stylesheet?.(title, member))?.css, 'string', title);
    assert.equal(await host.stylesheet?.(`${MISSING}.css`, member), null);
  });
  check('a group is listed and streams its members, and an unknown one has none', group, async (member) => {
    assert.ok((await host.groups?.(member))?.includes(group ?? ''), `groups() lacks "${group}"`);
    const members = await toArray(host.members?.(group ?? '', member) ?? []);
    assert.ok(
      members.every(({ name }) => typeof name === 'string') && members.some(({ email }) => email),
      'no member has an address',
    );
    assert.deepEqual(await toArray(host.members?.(MISSING, member) ?? []), []);
  });
  check('a record type is listed and streams records whose fields are text', recordType, async (member) => {
    assert.ok((await host.recordTypes?.(member))?.includes(recordType ?? ''), `recordTypes() lacks "${recordType}"`);
    const values = (await toArray(host.records?.(recordType ?? '', member) ?? [])).flatMap((record) =>
      'fields' in record ? Object.values(record.fields) : [],
    );
    assert.ok(
      values.every((value) => typeof value === 'string'),
      'a field is not text',
    );
    assert.ok(values.flatMap(findAddresses).length, 'no record has an address');
  });
  check('a category gives titles that can be read', category, async (member) => {
    const [title = ''] = await toArray(host.categoryPages?.(category ?? '', member) ?? []);
    assert.ok(await host.page(title, member), `categoryPages() gave "${title}"`);
  });
  check('expanding a list keeps its addresses', host.expandList, async (member) => {
    const expanded = await host.expandList?.('Rita Roe <rita@example.test>, ivo+club@example.test', member);
    assert.deepEqual(findAddresses(expanded ?? ''), ['rita@example.test', 'ivo+club@example.test']);
  });
  return checks;
}
