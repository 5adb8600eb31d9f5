import { PagepostError } from '../../error.js';
import { countUnread, FOLDERS, type FolderName } from '../../mailbox/folders.js';
import { type Listing, listMessages } from '../../mailbox/listing.js';
import { CHANGES, changeMessages, emptyTrash } from '../../mailbox/messages.js';
import { counted } from '../../text/wording.js';
import { redirectWith } from '../notices.js';
import { choiceIn, linkTo, numberIn, type Reply, type Route, type Visit } from '../route.js';

const DONE = {
  read: 'marked as read',
  unread: 'marked as unread',
  delete: 'moved to the Trash',
  restore: 'restored to the Inbox',
};

/** Where in the mailbox a request is, or wants to go back to. */
export function placeOf(visit: Visit): { folder: FolderName; search: string; offset: number } {
  return {
    folder: choiceIn(visit, 'folder', FOLDERS) ?? 'inbox',
    search: visit.text('search'),
    offset: numberIn(visit, 'offset'),
  };
}

function queryOf({ folder, search, offset }: ReturnType<typeof placeOf>): Parameters<typeof linkTo>[1] {
  return { folder: folder === 'trash' && folder, search, offset };
}

function listing(visit: Visit, place = placeOf(visit)): Promise<Listing> {
  return listMessages(visit.parts.database, { ...place, limit: visit.parts.settings.mailbox.pageSize });
}

async function checkStatus({ parts: { fetcher, database } }: Visit): Promise<object> {
  return {
    unread: await countUnread(database),
    server: fetcher.description ?? null,
    checking: fetcher.isChecking,
    lastCheck: await fetcher.lastCheck(),
  };
}

async function folderScreen(visit: Visit): Promise<Reply> {
  const { pageSize } = visit.parts.settings.mailbox;
  const place = placeOf(visit);
  let { total, messages } = await listing(visit);
  if (total && !messages.length) {
    // The last page has just been emptied.
    place.offset = Math.floor((total - 1) / pageSize) * pageSize;
    ({ total, messages } = await listing(visit, place));
  }
  const at = (offset: number): string => linkTo('mailbox', queryOf({ ...place, offset }));
  const data = {
    ...place,
    ...(await checkStatus(visit)),
    isMoving: visit.parts.fetcher.isChecking,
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

async function change({ parts, fields }: Visit, name: keyof typeof CHANGES): Promise<{ changed: number }> {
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
    api: async (visit) => ({ ...(await listing(visit)), ...(await checkStatus(visit)) }),
  },
  {
    method: 'post',
    path: '/mailbox/check',
    access: 'admin',
    api: ({ parts }) => parts.fetcher.check(),
    screen(visit) {
      visit.parts.fetcher.checkSoon();
      return redirectWith(visit, 'Checking for mail.', 'mailbox');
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
    screen: async (visit) =>
      redirectWith(
        visit,
        `${counted(await emptyTrash(visit.parts.database), 'message')} deleted for good.`,
        'mailbox',
        { folder: 'trash' },
      ),
  },
  ...(Object.keys(CHANGES) as (keyof typeof CHANGES)[]).map(
    (name): Route => ({
      method: 'post',
      path: `/mailbox/${name}`,
      access: 'admin',
      api: (visit) => change(visit, name),
      async screen(visit) {
        const { changed } = await change(visit, name);
        return redirectWith(
          visit,
          changed ? `${counted(changed, 'message')} ${DONE[name]}.` : 'Tick some messages first.',
          'mailbox',
          queryOf(placeOf(visit)),
        );
      },
    }),
  ),
];
