import { PagepostError } from '../../base/error.js';
import { describe, type Opened, openMessage } from '../../mailbox/open.js';
import { filenameOf } from '../../mailbox/parse.js';
import { answeredMailing } from '../../mailbox/responses.js';
import { framedHtml, framedText } from '../frame.js';
import { linkTo, numberIn, type Route, type RouteContext, type RouteResult } from '../route.js';
import { placeOf } from './mailbox.js';

const BODY_STYLE =
  '<style>body{margin:16px;font:15px/1.5 system-ui,sans-serif;overflow-wrap:break-word}img{max-width:100%}</style>';

const named = ({ parts, text }: RouteContext): Promise<Opened> => openMessage(parts.database, text('id'));

async function cleanHtml(
  context: RouteContext,
  { mail }: Opened,
): Promise<{ html: string; hasRemote: boolean; showRemote: boolean }> {
  const { sanitise } = await import('../../mailbox/sanitise.js');
  const showRemote = context.text('images') !== '';
  return { ...sanitise(mail, showRemote), showRemote };
}

async function messageScreen(context: RouteContext): Promise<RouteResult> {
  const opened = await named(context);
  const { summary, mail } = opened;
  const { hasRemote, showRemote } = await cleanHtml(context, opened);
  const place = { ...placeOf(context), folder: summary.folder };
  const data = {
    ...summary,
    ...describe(mail),
    place,
    back: linkTo('mailbox', { ...place, folder: place.folder === 'trash' && place.folder }),
    frame: mail.html && linkTo(`mailbox/${summary.id}/body`, { images: showRemote && 1 }),
    withImages: hasRemote && !showRemote && linkTo(`mailbox/${summary.id}`, { ...place, images: 1 }),
    mailing: await answeredMailing(context.parts.database, summary.id),
  };
  return { view: 'message', title: summary.subject || '(no subject)', data };
}

export const messageRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailbox/:id',
    access: 'admin',
    screen: messageScreen,
    async api(context) {
      const opened = await named(context);
      const { summary, mail } = opened;
      const html = mail.html ? (await cleanHtml(context, opened)).html : null;
      return {
        ...summary,
        ...describe(mail),
        html,
        mailingId: (await answeredMailing(context.parts.database, summary.id))?.id ?? null,
      };
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/body',
    access: 'admin',
    async screen(context) {
      const opened = await named(context);
      if (!opened.mail.html) return framedText(opened.mail.text);
      const { html, showRemote } = await cleanHtml(context, opened);
      return framedHtml(`<html><head><title>Message</title>${BODY_STYLE}</head><body>${html}`, showRemote);
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/original',
    access: 'admin',
    async screen(context) {
      const { raw, summary } = await named(context);
      return { download: raw, filename: `message-${summary.id}.eml` };
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/attachments/:index',
    access: 'admin',
    async screen(context) {
      const index = numberIn(context, 'index');
      const attachment = (await named(context)).mail.attachments[index];
      if (!attachment) throw new PagepostError('not-found', 'This message has no such attachment.');
      // It goes without its own type, so that no browser shows or runs it.
      return { download: attachment.content, filename: filenameOf(attachment, index) };
    },
  },
];
