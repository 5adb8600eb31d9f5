import { t } from '../../base/i18n.js';
import type { FolderName } from '../../mailbox/folders.js';
import { FOLDERS } from '../../mailbox/folders.js';
import type { MessageChange } from '../../mailbox/messages.js';
import { CHANGES } from '../../mailbox/messages.js';
import { redirectWith } from '../notices.js';
import type { Route, RouteContext, RouteResult } from '../route.js';
import { choiceIn, linkTo, numberIn } from '../route.js';

function describeChange(name: MessageChange, count: number): string {
  if (!count) return t('Tick some messages first.');
  return {
    read: t('{count, plural, one {# message} other {# messages}} marked as read.', { count }),
    unread: t('{count, plural, one {# message} other {# messages}} marked as unread.', { count }),
    delete: t('{count, plural, one {# message} other {# messages}} moved to the Trash.', { count }),
    restore: t('{count, plural, one {# message} other {# messages}} restored.', { count }),
  }[name];
}

/** Where in the mailbox a request is, or wants to go back to. */
export function placeOf(context: RouteContext): { folder: FolderName; search: string; offset: number } {
  return {
    folder: choiceIn(context, 'folder', FOLDERS) ?? 'inbox',
    search: context.text('search'),
    offset: numberIn(context, 'offset'),
  };
}

export function queryOf({ folder, search, offset }: ReturnType<typeof placeOf>): Parameters<typeof linkTo>[1] {
  return { folder: folder !== 'inbox' && folder, search, offset };
}

async function folderScreen(context: RouteContext): Promise<RouteResult> {
  const { app, actor } = context;
  const place = placeOf(context);
  let { total, messages, pageSize } = await app.getMessagePage(actor, place);
  if (total && !messages.length) {
    // The last page has just been emptied.
    place.offset = Math.floor((total - 1) / pageSize) * pageSize;
    ({ total, messages } = await app.getMessagePage(actor, place));
  }
  const status = await app.getMailboxStatus(actor);
  const at = (offset: number): string => linkTo('mailbox', queryOf({ ...place, offset }));
  const data = {
    ...place,
    ...status,
    isMoving: status.checking || messages.some(({ sent }) => sent?.state === 'queued'),
    total,
    messages: messages.map((message) => ({ ...message, href: linkTo(`mailbox/${message.id}`, queryOf(place)) })),
    isTrash: place.folder === 'trash',
    first: place.offset + 1,
    last: place.offset + messages.length,
    newer: place.offset > 0 && at(Math.max(0, place.offset - pageSize)),
    older: place.offset + pageSize < total && at(place.offset + pageSize),
  };
  return { view: 'mailbox', title: { inbox: t('Inbox'), sent: t('Sent'), trash: t('Trash') }[place.folder], data };
}

function change({ app, actor, fields }: RouteContext, name: MessageChange): Promise<{ changed: number }> {
  return app.changeMessages(actor, [fields.ids ?? []].flat().map(Number), name);
}

export const mailboxRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailbox',
    access: 'admin',
    screen: folderScreen,
    async api(context) {
      const { app, actor } = context;
      return { ...(await app.getMessagePage(actor, placeOf(context))), ...(await app.getMailboxStatus(actor)) };
    },
  },
  {
    method: 'post',
    path: '/mailbox/check',
    access: 'admin',
    api: ({ app, actor }) => app.checkMail(actor),
    screen(context) {
      context.app.startMailCheck(context.actor);
      return redirectWith(context, t('Checking for mail.'), 'mailbox', queryOf(placeOf(context)));
    },
  },
  {
    method: 'get',
    path: '/mailbox/empty',
    access: 'admin',
    screen: async ({ app, actor }) => ({
      view: 'empty-trash',
      title: t('Empty the Trash?'),
      data: await app.getMessagePage(actor, { folder: 'trash', limit: 0 }),
    }),
  },
  {
    method: 'post',
    path: '/mailbox/empty',
    access: 'admin',
    api: ({ app, actor }) => app.emptyTrash(actor),
    async screen(context) {
      const { removed } = await context.app.emptyTrash(context.actor);
      const notice = t('{removed, plural, one {# message} other {# messages}} deleted for good.', { removed });
      return redirectWith(context, notice, 'mailbox', { folder: 'trash' });
    },
  },
  ...(Object.keys(CHANGES) as MessageChange[]).map(
    (name): Route => ({
      method: 'post',
      path: `/mailbox/${name}`,
      access: 'admin',
      api: (context) => change(context, name),
      async screen(context) {
        const { changed } = await change(context, name);
        return redirectWith(context, describeChange(name, changed), 'mailbox', queryOf(placeOf(context)));
      },
    }),
  ),
];
