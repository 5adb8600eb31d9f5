import type { Address } from '../base/text/address.js';
import { readBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import { fill } from '../letter/fill.js';
import type { Content } from '../message/content.js';
import { readContent } from './store/mailings.js';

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

/** A copy, with the way to read the images that its HTML shows. */
export interface ViewableCopy {
  copy: Copy;
  images(): Promise<Image[]>;
}

/** The unsubscribe link is a stand-in, since the real one would let whoever looks at the copy act for its recipient. */
export function copyOf(words: Words, { email, name, values }: Address & { values: Iterable<[string, string]> }): Copy {
  const all = new Map([...values, ['email', email], ['unsubscribe_url', `${words.publicUrl}/unsubscribe/preview`]]);
  return {
    from: words.from,
    to: { email, name },
    subject: fill(words.subject, all).trim(),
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

export async function readImages(database: Database, id: string): Promise<Image[]> {
  const images: Image[] = [];
  for (const [index, file] of (await readContent(database, id)).files.entries()) {
    if (file.cid) images.push({ ...file, content: await readBlob(database, id, `file-${index}`) });
  }
  return images;
}
