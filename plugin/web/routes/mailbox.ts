import { PagepostError } from '../../base/error.js';
import { counted } from '../../base/text/wording.js';
import { countUnread, FOLDERS, type FolderName } from '../../mailbox/folders.js';
import { type Listing, listMessages } from '../../mailbox/listing.js';
import { CHANGES, changeMessages, emptyTrash } from '../../mailbox/messages.js';
import { redirectWith } from '../notices.js';
import { choiceIn, linkTo, numberIn, type Route, type RouteContext, type RouteResult } from '../route.js';

const DONE = {
  read: 'marked as read',
  unread: 'marked as unread',
  delete: 'moved to the Trash',
  restore: 'restored to the Inbox',
};

/** Where in the mailbox a request is, or wants to go back to. */
export function placeOf(context: RouteContext): { folder: FolderName; search: string; offset: number } {
  return {
    folder: choiceIn(context, 'folder', FOLDERS) ?? 'inbox',
    search: context.text('search'),
    offset: numberIn(context, 'offset'),
  };
}

function queryOf({ folder, search, offset }: ReturnType<typeof placeOf>): Parameters<typeof linkTo>[1] {
  return { folder: folder === 'trash' && folder, search, offset };
}

function listing(context: RouteContext, place = placeOf(context)): Promise<Listing> {
  return listMessages(context.parts.database, { ...place, limit: context.parts.settings.mailbox.pageSize });
}

async function checkStatus({ parts: { fetcher, database } }: RouteContext): Promise<object> {
  return {
    unread: await countUnread(database),
    server: fetcher.description ?? null,
    checking: fetcher.isChecking,
    lastCheck: await fetcher.lastCheck(),
  };
}

async function folderScreen(context: RouteContext): Promise<RouteResult> {
  const { pageSize } = context.parts.settings.mailbox;
  const place = placeOf(context);
  let { total, messages } = await listing(context);
  if (total && !messages.length) {
    // The last page has just been emptied.
    place.offset = Math.floor((total - 1) / pageSize) * pageSize;
    ({ total, messages } = await listing(context, place));
  }
  const at = (offset: number): string => linkTo('mailbox', queryOf({ ...place, offset }));
  const data = {
    ...place,
    ...(await checkStatus(context)),
    isMoving: context.parts.fetcher.isChecking,
    total,
    messages: messages.map((message) => ({ ...message, href: linkTo(`mailbox/${message.id}`, queryOf(place)) })),
    isTrash: place.folder === 'trash',
    first: place.offset + 1,
    last: place.offset + messages.length,
    newer: place.offset > 0 && at(Math.max(0, place.offset - pageSize)),
    older: place.offset + pageSize < total && at(place.offset + pageSize),
  };
  return { view: 'mailbox', title: place.folder === 'trash' ? 'Trash' : 'Inbox', data };
}

async function change({ parts, fields }: RouteContext, name: keyof typeof CHANGES): Promise<{ changed: number }> {
  const ids = [fields.ids ?? []].flat().map(Number);
  if (ids.length > 1000 || !ids.every(Number.isSafeInteger))
    throw new PagepostError('bad-request', '"ids" must be up to 1,000 message ids.');
  return { changed: await changeMessages(parts.database, ids, name) };
}

export const mailboxRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailbox',
    access: 'admin',
    screen: folderScreen,
    api: async (context) => ({ ...(await listing(context)), ...(await checkStatus(context)) }),
  },
  {
    method: 'post',
    path: '/mailbox/check',
    access: 'admin',
    api: ({ parts }) => parts.fetcher.check(),
    screen(context) {
      context.parts.fetcher.checkSoon();
      return redirectWith(context, 'Checking for mail.', 'mailbox');
    },
  },
  {
    method: 'get',
    path: '/mailbox/empty',
    access: 'admin',
    screen: async ({ parts }) => ({
      view: 'empty-trash',
      title: 'Empty the Trash?',
      data: await listMessages(parts.database, { folder: 'trash', limit: 0 }),
    }),
  },
  {
    method: 'post',
    path: '/mailbox/empty',
    access: 'admin',
    api: async ({ parts }) => ({ removed: await emptyTrash(parts.database) }),
    screen: async (context) =>
      redirectWith(
        context,
        `${counted(await emptyTrash(context.parts.database), 'message')} deleted for good.`,
        'mailbox',
        { folder: 'trash' },
      ),
  },
  ...(Object.keys(CHANGES) as (keyof typeof CHANGES)[]).map(
    (name): Route => ({
      method: 'post',
      path: `/mailbox/${name}`,
      access: 'admin',
      api: (context) => change(context, name),
      async screen(context) {
        const { changed } = await change(context, name);
        return redirectWith(
          context,
          changed ? `${counted(changed, 'message')} ${DONE[name]}.` : 'Tick some messages first.',
          'mailbox',
          queryOf(placeOf(context)),
        );
      },
    }),
  ),
];
