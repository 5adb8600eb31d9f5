import type { MessageView } from '../../app/use-cases/mailbox.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { framedHtml, framedText } from '../frame.js';
import type { Route, RouteContext, RouteResult } from '../route.js';
import { linkTo, numberIn } from '../route.js';
import { placeOf } from './mailbox.js';

const BODY_STYLE =
  '<style>body{margin:16px;font:15px/1.5 system-ui,sans-serif;overflow-wrap:break-word}img{max-width:100%}</style>';

const named = ({ app, actor, text }: RouteContext): Promise<MessageView> => app.getMessage(actor, text('id'));
const showsRemote = ({ text }: RouteContext): boolean => text('images') !== '';

async function messageScreen(context: RouteContext): Promise<RouteResult> {
  const { message, mailing, html } = await named(context);
  const showRemote = showsRemote(context);
  const body = await html(showRemote);
  const place = { ...placeOf(context), folder: message.folder };
  const data = {
    ...message,
    place,
    mailing,
    back: linkTo('mailbox', { ...place, folder: place.folder === 'trash' && place.folder }),
    frame: body && linkTo(`mailbox/${message.id}/body`, { images: showRemote && 1 }),
    withImages: body?.hasRemote && !showRemote && linkTo(`mailbox/${message.id}`, { ...place, images: 1 }),
  };
  return { view: 'message', title: message.subject || t('(no subject)'), data };
}

export const messageRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailbox/:id',
    access: 'admin',
    screen: messageScreen,
    async api(context) {
      const { message, mailing, html } = await named(context);
      return { ...message, html: (await html(showsRemote(context)))?.html ?? null, mailingId: mailing?.id ?? null };
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/body',
    access: 'admin',
    async screen(context) {
      const { message, html } = await named(context);
      const body = await html(showsRemote(context));
      if (!body) return framedText(message.text);
      const document = `<html><head><title>Message</title>${BODY_STYLE}</head><body>${body.html}`;
      return framedHtml(document, showsRemote(context));
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/original',
    access: 'admin',
    async screen(context) {
      const { raw, message } = await named(context);
      return { download: raw, filename: `message-${message.id}.eml` };
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/attachments/:index',
    access: 'admin',
    async screen(context) {
      const { message, files } = await named(context);
      const index = numberIn(context, 'index');
      const [download, about] = [files[index], message.attachments[index]];
      if (!download || !about) throw new PagepostError('not-found', t('This message has no such attachment.'));
      // It goes without its own type, so that no browser shows or runs it.
      return { download, filename: about.filename };
    },
  },
];
