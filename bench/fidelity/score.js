import { mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import sharp from 'sharp';
import { CONTENT_CHECKS } from './content-checks.js';
import { htmlReference } from './html-reference.js';
import { LAYOUT_CHECKS } from './layout-checks.js';
import { markdownReference } from './markdown-reference.js';
import { isMarkdown, isTitledByName, unwrittenNotes } from './site.js';

/** What the mail's own footer says, which no page gave away. */
const FRAME = 'Sent from wiki.example.test. Read this page on the site. Unsubscribe';

function verdictOf(faults, codes) {
  if (!faults.length) return 'right';
  return faults.every((fault) => fault.codes.some((code) => codes.includes(code))) ? 'warned' : 'wrong';
}

/** The page on the left, then the mail at 640 px and at 360 px. */
async function saveSideBySide(folder, name, pictures) {
  mkdirSync(folder, { recursive: true });
  const lefts = [0, 1016, 1672];
  await sharp({ create: { width: 2032, height: 2400, channels: 3, background: '#888' } })
    .composite(pictures.map((input, index) => ({ input, left: lefts[index], top: 0 })))
    .toFile(join(folder, `${name.replace(/[^\p{L}\p{N}.-]+/gu, '_')}.png`));
}

/** Compares a mail with the page at `path` in `dir`. */
export async function score({ viewer, dir, path, mail, screenshots }) {
  const pageViews = (screenshots || !isMarkdown(path)) && (await viewer.viewPage(path));
  const pagePicture = screenshots && (await viewer.screenshot(1000));
  const reference = isMarkdown(path)
    ? markdownReference(readFileSync(join(dir, path), 'utf8'), {
        isTitledByName: isTitledByName(dir),
        isUnwritten: unwrittenNotes(dir),
      })
    : htmlReference(pageViews, path);
  const views = await viewer.viewMail(mail.html);
  if (screenshots) {
    const pictures = [pagePicture, await viewer.screenshot(640), await viewer.screenshot(360)];
    await saveSideBySide(screenshots, `${basename(dir)}-${path}`, pictures);
  }
  const faults = [...CONTENT_CHECKS, ...LAYOUT_CHECKS].flatMap((check) =>
    check({ reference, views, mail, dir, path, frame: FRAME }),
  );
  return { verdict: verdictOf(faults, mail.codes), faults };
}
