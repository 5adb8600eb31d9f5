// Opens the parts that hold a message's real content, and says so where one cannot be opened.
import { clauseOf } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { escapeHtml } from '../../base/text/escape.js';
import { textOfHtml } from '../../base/text/html-text.js';
import type { Body, Part } from './body.js';

type ParseEntity = (entity: Buffer) => Promise<Body>;

/** html-to-text needs seconds for each megabyte. */
const LONGEST_FORMATTED_HTML = 200_000;
/** Signed mail may hold a winmail.dat, which may hold an invitation. */
const DEEPEST = 4;

const isTnef = ({ contentType, filename = '' }: Part): boolean =>
  /^application\/(vnd\.)?ms-tnef$/.test(contentType) || /^winmail\.dat$/i.test(filename);
const isSmime = ({ contentType, filename = 'smime.p7m' }: Part): boolean =>
  /^application\/(x-)?pkcs7-mime$/.test(contentType) && /^smime\.p7/i.test(filename);
const isCalendar = ({ contentType }: Part): boolean => /^(text\/calendar|application\/ics)$/.test(contentType);
const noted = (body: Body, note: string): Body => ({ ...body, notes: [...body.notes, note] });
const unverified = (): string => t('This message is signed. The signature is not verified.');
const encrypted = (): string =>
  t('This message is encrypted. Download the original, and open it in a mail program that has the key.');

async function withText(body: Body): Promise<Body> {
  const { text, html } = body;
  if (text.trim() || !html) return body;
  if (html.length > LONGEST_FORMATTED_HTML)
    return { ...body, text: textOfHtml(html).replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' ')) };
  const { convert } = await import('html-to-text');
  return { ...body, text: convert(html, { wordwrap: false, limits: { maxDepth: 200 } }) };
}

/** Outlook repeats the text outside winmail.dat, while a mailing list adds a footer of its own outside signed data. */
function merged(outer: Body, container: Part, inner: Body): Body {
  const squeezed = (text: string): string => text.replace(/\s+/g, '');
  const isRepeated = squeezed(inner.text).includes(squeezed(outer.text));
  const asHtml = ({ html, text }: Body): string =>
    html ?? (text.trim() && `<pre style="white-space:pre-wrap">${escapeHtml(text)}</pre>`);
  const bodies = isRepeated ? [{ ...inner, html: inner.html ?? outer.html }] : [inner, outer];
  return {
    text: bodies.flatMap(({ text }) => text || []).join('\n'),
    html: bodies.some(({ html }) => html) ? bodies.map(asHtml).join('') : undefined,
    attachments: outer.attachments.flatMap((part) => (part === container ? inner.attachments : part)),
    notes: [...outer.notes, ...inner.notes],
  };
}

async function contentOf(part: Part, parse: ParseEntity): Promise<Body> {
  if (isTnef(part)) return (await import('./tnef.js')).readTnef(part.content);
  const signed = (await import('./smime.js')).signedContent(part.content);
  if (signed) return noted(await parse(signed), unverified());
  return { text: '', html: undefined, attachments: [part], notes: [encrypted()] };
}

async function withContainersOpened(outer: Body, parse: ParseEntity): Promise<Body> {
  let body = await withText(outer);
  const tried = new Set<Part>();
  while (tried.size < DEEPEST) {
    const part = body.attachments.find(
      (candidate) => !tried.has(candidate) && (isTnef(candidate) || isSmime(candidate)),
    );
    if (!part) break;
    tried.add(part);
    try {
      body = merged(body, part, await withText(await contentOf(part, parse)));
    } catch (cause) {
      const error = clauseOf(cause);
      body = noted(
        body,
        isTnef(part)
          ? t('winmail.dat holds text and files in a format of Outlook, and could not be unpacked ({error}).', {
              error,
            })
          : t('This message is packed with S/MIME, and could not be unpacked ({error}).', { error }),
      );
    }
  }
  return body;
}

async function withInvitation(body: Body): Promise<Body> {
  const part = body.text.trim() ? undefined : body.attachments.find(isCalendar);
  if (!part) return body;
  const text = (await import('./calendar.js')).describeCalendar(part);
  if (!text) return noted(body, t('This message is a calendar file in which no event could be read.'));
  return { ...body, text, html: /<img/i.test(body.html ?? '') ? body.html : undefined };
}

export async function unpack(outer: Body, parse: ParseEntity): Promise<Body> {
  const body = await withInvitation(await withContainersOpened(outer, parse));
  const has = (type: RegExp): boolean => body.attachments.some(({ contentType }) => type.test(contentType));
  const notes = new Set(body.notes);
  if (has(/^application\/((x-)?pkcs7|pgp)-signature$/)) notes.add(unverified());
  if (has(/^application\/pgp-encrypted$/)) notes.add(encrypted());
  return { ...body, notes: [...notes] };
}
