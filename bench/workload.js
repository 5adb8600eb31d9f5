import { createHash } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import sharp from 'sharp';
import { fileOf, folderOf } from '../test/support/scratch.js';
import { personNumber } from './people.js';

const SENTENCES =
  'The tide turns at noon, so please be at the slipway early. Bring gloves, and we will bring the soup. ';
const CSS =
  'h2{color:#14395b;font-family:Georgia,serif} p{margin:0 0 16px;line-height:1.5} td{padding:6px 10px;border:1px solid #d5dae0} a{color:#0b5cad}';

export function pageOf(sections) {
  const section = (number) =>
    `<h2>Part ${number}</h2>\n<p>${SENTENCES.repeat(3)}<a href="https://wiki.example.test/Part${number}">More</a></p>\n<p>${SENTENCES.repeat(2)}</p>\n<table class="dates">${'<tr><td>10 April</td><td>Launch day</td></tr>'.repeat(2)}</table>\n`;
  const parts = Array.from({ length: sections }, (_, number) => section(number)).join('');
  return `<style>${CSS}</style><h1>News</h1><img src="photo.png" width="116" alt="A boat"><p>Dear {name|sailor}, your berth is {berth|open}.</p>\n${parts}`;
}

/** News inlines to about 29 kB and has two fields and a 40 kB image. Note is one line. */
export async function makeWiki(more) {
  const noise = createHash('shake256', { outputLength: 116 * 115 * 3 }).digest();
  const photo = await sharp(noise, { raw: { width: 116, height: 115, channels: 3 } })
    .png()
    .toBuffer();
  return folderOf({
    'News.html': pageOf(24),
    'Note.md': 'Dear {name|sailor}, your berth is {berth|open}.',
    'photo.png': photo,
    ...more,
  });
}

export function makeList(count) {
  const file = fileOf('list.csv', 'Email,Name,Berth\n');
  for (let from = 0; from < count; from += 10_000) {
    appendFileSync(
      file,
      Array.from(
        { length: Math.min(10_000, count - from) },
        (_, index) => `${Object.values(personNumber(from + index))}\n`,
      ).join(''),
    );
  }
  return file;
}
