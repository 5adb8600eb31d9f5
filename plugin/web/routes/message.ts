import type { MessageView } from '../../app/use-cases/messages.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { escapeHtml } from '../../base/text/escape.js';
import { shorten } from '../../base/text/wording.js';
import { framedHtml, framedText } from '../frame.js';
import type { Route, RouteContext, RouteResult } from '../route.js';
import { linkTo, numberIn } from '../route.js';
import { placeOf, queryOf } from './mailbox.js';

const BODY_STYLE =
  '<style>body{margin:16px;font:15px/1.5 system-ui,sans-serif;overflow-wrap:break-word}img{max-width:100%}</style>';

const named = ({ app, actor, text }: RouteContext): Promise<MessageView> => app.getMessage(actor, text('id'));
const showsRemote = ({ text }: RouteContext): boolean => text('images') !== '';

function notesOf({ message, isTextCut }: MessageView, showsText: boolean): string[] {
  const cut = t('Only the start of this long text is shown. Download the original to read all of it.');
  return isTextCut && showsText ? [...message.notes, cut] : message.notes;
}

/** The start of what each admin wrote, without the quote, so that the next one sees what has been said. */
async function withTexts({ app, actor }: RouteContext, answers: MessageView['message']['answers']): Promise<object[]> {
  const shown: object[] = [];
  for (const answer of answers) {
    const text = answer.id ? (await app.getMessage(actor, answer.id)).message.text : '';
    const own = text.replace(/^(.* wrote:\n)?(>.*\n?)+|^-+ Forwarded message -+$[\s\S]*/gm, '');
    shown.push({ ...answer, text: shorten(own.trim(), 2000) });
  }
  return shown;
}

async function messageScreen(context: RouteContext): Promise<RouteResult> {
  const view = await named(context);
  const { message, mailing, hasHtml, hasRemote } = view;
  const showRemote = showsRemote(context);
  const place = { ...placeOf(context), folder: message.folder };
  const data = {
    ...message,
    notes: notesOf(view, !hasHtml),
    answers: await withTexts(context, message.answers),
    isMoving: [message.sent, ...message.answers].some((outcome) => outcome?.state === 'queued'),
    place,
    mailing,
    back: linkTo('mailbox', queryOf(place)),
    frame: hasHtml && linkTo(`mailbox/${message.id}/body`, { images: showRemote && 1 }),
    withImages: hasRemote && !showRemote && linkTo(`mailbox/${message.id}`, { ...place, images: 1 }),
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
      const view = await named(context);
      const { message, mailing, html } = view;
      return {
        ...message,
        notes: notesOf(view, true),
        html: await html(showsRemote(context)),
        mailingId: mailing?.id ?? null,
      };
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
      const document = `<html><head><title>${escapeHtml(t('Message'))}</title>${BODY_STYLE}</head><body>${body}`;
      return framedHtml(document, showsRemote(context));
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/original',
    access: 'admin',
    async screen(context) {
      const { app, actor, text } = context;
      const { raw } = await app.getMessageContents(actor, text('id'), { files: [], text: false });
      return { download: raw, filename: `message-${Number(text('id'))}.eml` };
    },
  },
  {
    method: 'get',
    path: '/mailbox/:id/attachments/:index',
    access: 'admin',
    async screen(context) {
      const { message } = await named(context);
      const index = numberIn(context, 'index');
      const { files } = await context.app.getMessageContents(context.actor, message.id, {
        files: [index],
        text: false,
      });
      const [download, about] = [files[0], message.attachments[index]];
      if (!download || !about) throw new PagepostError('not-found', t('This message has no such attachment.'));
      // It goes without its own type, so that no browser shows or runs it.
      return { download, filename: about.filename };
    },
  },
];
