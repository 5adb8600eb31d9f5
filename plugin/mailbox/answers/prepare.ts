// The two steps of an answer that read the original: filling in the form, and making the message from the form.
import { t } from '../../base/i18n.js';
import type { Address } from '../../base/text/address.js';
import { Tokens } from '../../base/tokens.js';
import type { Part } from '../formats/body.js';
import { filenameOf, type Incoming, parseIncoming } from '../parse.js';
import { asBuffer } from '../reading/index.js';
import { type Answer, quoteOf, startAnswer, threadHeaders } from './form.js';
import { canQuoteHtml, LONGEST_QUOTE, quotedHtml, typedAsHtml } from './quote.js';
import { fileWithStandIns, type Site, withStandIns } from './stand-in.js';

export interface Answering {
  answer: Answer;
  secret: string;
  publicUrl: string;
  from: Address;
  returnPath?: Address;
}

interface File {
  filename: string;
  contentType: string;
  content: Uint8Array;
}

interface Finished {
  subject: string;
  text: string;
  html: string | undefined;
  headers: Record<string, string>;
  /** The images that the HTML shows. In a forward each is one of the form's uploads, by its place among them. */
  images: (File & { cid: string; upload: number })[];
}

/** A form takes 50 files, and some room is left for the admin's own. */
const MOST_FILES = 40;
const QUOTED_IMAGE_BYTES = 5_000_000;

async function readOriginal(
  raw: Uint8Array,
  { secret, publicUrl }: Answering,
): Promise<{ mail: Incoming; site: Site }> {
  const site = { tokens: new Tokens(secret), publicUrl };
  const mail = await parseIncoming(asBuffer(raw));
  const isCut = mail.text.length > LONGEST_QUOTE;
  const text =
    withStandIns(mail.text.slice(0, LONGEST_QUOTE).toWellFormed(), site) +
    (isCut ? `\n${t('[The rest is too long to quote.]')}` : '');
  const subject = withStandIns(mail.subject, site).slice(0, 900).toWellFormed();
  return { site, mail: { ...mail, subject, text, html: isCut ? undefined : mail.html } };
}

function filesOf(mail: Incoming, raw: Uint8Array, site: Site): File[] {
  const whole = { filename: 'message.eml', contentType: 'message/rfc822', content: asBuffer(raw) };
  return (mail.attachments.length > MOST_FILES ? [whole] : mail.attachments).map((part, index) => ({
    filename: withStandIns(filenameOf(part, index), site),
    contentType: part.contentType,
    content: fileWithStandIns(part.content, site),
  }));
}

export async function prepareAnswer(
  raw: Uint8Array,
  answering: Answering,
): Promise<{ fields: ReturnType<typeof startAnswer>; files: File[] }> {
  const { mail, site } = await readOriginal(raw, answering);
  return {
    fields: startAnswer(mail, answering.answer, answering),
    files: answering.answer === 'forward' ? filesOf(mail, raw, site) : [],
  };
}

/** Once the admin has changed the quote, the answer is plain text, so that nothing they took out goes with it. */
export async function finishAnswer(
  raw: Uint8Array,
  answering: Answering,
  typed: { subject: string; text: string; uploads: { name: string; size: number }[] },
): Promise<Finished> {
  const { mail, site } = await readOriginal(raw, answering);
  const text = withStandIns(typed.text.replace(/\r\n?/g, '\n'), site);
  const plain: Finished = {
    subject: withStandIns(typed.subject, site),
    text,
    html: undefined,
    headers: threadHeaders(mail, answering.answer),
    images: [],
  };
  const quote = quoteOf(mail, answering.answer);
  const at = quote ? `${text}\n`.lastIndexOf(`\n${quote}\n`) : -1;
  if (at < 0 || !canQuoteHtml(mail)) return plain;

  const images = new Map<Part, Finished['images'][number]>();
  let left = QUOTED_IMAGE_BYTES;
  function sourceOf(part: Part): string | undefined {
    const { contentType, content } = part;
    const filename = filenameOf(part, mail.attachments.indexOf(part));
    const upload = typed.uploads.findIndex(({ name, size }) => name === filename && size === content.length);
    const isWanted = answering.answer === 'forward' ? upload >= 0 : content.length <= left && images.size < MOST_FILES;
    if (isWanted && !images.has(part)) {
      left -= content.length;
      images.set(part, { filename, contentType, content, upload, cid: `quoted-${images.size + 1}@pagepost` });
    }
    return images.has(part) ? `cid:${images.get(part)?.cid}` : undefined;
  }
  const quoted = withStandIns(await quotedHtml(mail, sourceOf), site);
  const html = typedAsHtml(text.slice(0, at)) + quoted + typedAsHtml(text.slice(at + quote.length + 1));
  return { ...plain, html, images: [...images.values()] };
}
