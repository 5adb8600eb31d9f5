import type { Address } from '../base/text/address.js';
import { readBlob } from '../database/blobs.js';
import { fill } from '../letter/template.js';
import type { Content } from '../message/content.js';
import type { OutboxContext } from './context.js';
import { readAddressee } from './store/mailings.js';
import { readContent } from './worker/builder-cache.js';

/** One person's mail, for showing on a screen. */
export interface Copy {
  from: Address;
  to: Address;
  subject: string;
  html: string | null;
  text: string;
}

type Words = Pick<Content, 'from' | 'subject' | 'html' | 'text' | 'publicUrl'>;
type Image = { cid?: string; type: string; content: Buffer };

/** The unsubscribe link is a stand-in, since the real one would let whoever looks at the copy act for its recipient. */
export function copyOf(words: Words, { email, name, values }: Address & { values: Iterable<[string, string]> }): Copy {
  const all = new Map([...values, ['email', email], ['unsubscribe_url', `${words.publicUrl}/unsubscribe/preview`]]);
  return {
    from: words.from,
    to: { email, name },
    subject: fill(words.subject, all),
    html: words.html && fill(words.html, all),
    text: fill(words.text, all),
  };
}

/** A browser knows no `cid:`, so the images go into the HTML itself. */
export function withImages(html: string, images: Image[]): string {
  return html.replace(/(?<=src=["'])cid:([^"']+)/g, (whole, cid) => {
    const image = images.find((candidate) => candidate.cid === cid);
    return image ? `data:${image.type.replace(/;.*/, '')};base64,${image.content.toString('base64')}` : whole;
  });
}

export async function readCopy(context: OutboxContext, id: string, position: number): Promise<Copy> {
  const { email, name, values } = await readAddressee(context, id, position);
  return copyOf(await readContent(context, id), { email, name, values: Object.entries(values) });
}

export async function readImages(context: OutboxContext, id: string): Promise<Image[]> {
  const images: Image[] = [];
  for (const [index, file] of (await readContent(context, id)).files.entries()) {
    if (file.cid) images.push({ ...file, content: await readBlob(context.database, id, `file-${index}`) });
  }
  return images;
}
