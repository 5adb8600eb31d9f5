// Receives and opens large mail of each shape. The messages are made before any measuring starts.
import { randomBytes } from 'node:crypto';
import { letterFrom } from '../../test/support/mail.js';
import { openSite } from '../../test/support/pagepost.js';
import { fileOf } from '../../test/support/scratch.js';

/** A usual message is taken as 100 kB. The limit is the default of `mailbox.messageBytes`, less room for headers. */
const SIZES = { '1 MB': 1_000_000, '50 MB': 50 * 1024 * 1024 - 200_000 };

const filled = (piece, bytes) => piece.repeat(Math.floor(bytes / Buffer.byteLength(piece)));
const base64Of = (bytes) =>
  randomBytes(Math.floor(bytes * 0.72))
    .toString('base64')
    .replace(/.{76}/g, '$&\r\n');
const typed = (type, body, headers = '') =>
  letterFrom('rita@example.test', 'Large', body, `${headers}Content-Type: ${type}\r\n`);
const multipart = (parts) =>
  typed('multipart/related; boundary=b', `${parts.map((part) => `--b\r\n${part}\r\n`).join('')}--b--`);
const file = (type, name, bytes) =>
  `Content-Type: ${type}; name=${name}\r\nContent-ID: <${name}>\r\nContent-Transfer-Encoding: base64\r\n\r\n${base64Of(bytes)}`;
const ROW = '<p style="color:#123">The <b>tide</b> turns at noon – <a href="https://example.test/">more</a></p>\r\n';

const SHAPES = {
  HTML: (bytes) => typed('text/html; charset=utf-8', filled(ROW, bytes)),
  'HTML that is just small enough to show, with images': (bytes) => {
    const names = Array.from({ length: 10 }, (_, index) => `${index}.png`);
    const html = filled(ROW, Math.min(bytes / 2, 2_900_000)) + names.map((name) => `<img src="cid:${name}">`).join('');
    const images = names.map((name) => file('image/png', name, (bytes - html.length) / 10.1));
    return multipart([`Content-Type: text/html; charset=utf-8\r\n\r\n${html}`, ...images]);
  },
  '990 parts': (bytes) =>
    multipart(Array.from({ length: 990 }, (_, index) => file('application/pdf', `${index}.pdf`, bytes / 1000))),
  '30,000 addresses': (bytes) => {
    const people = Array.from({ length: 30_000 }, (_, index) => `p${index}@example.test${index % 10 ? '' : '\r\n '}`);
    return typed('text/plain', filled('Hello, all.\r\n', bytes - 700_000), `Cc: ${people.join(',')}\r\n`);
  },
  'one long line': (bytes) => typed('text/plain; charset=utf-8', filled('a <word> and € ', bytes)),
};

async function discard(response) {
  if (!response.ok) throw new Error(`${response.url} gave ${response.status}.`);
  await response.body.pipeTo(new WritableStream());
}

export async function mailboxStalls({ scope }, measure) {
  const { pagepost, as } = await openSite(scope);
  const { get } = as('ada');
  await discard(await get('/mailbox'));
  for (const [size, bytes] of Object.entries(SIZES)) {
    for (const [shape, make] of Object.entries(SHAPES)) {
      const path = fileOf('message.eml', make(bytes));
      let message;
      await measure(`receiving ${size} of mail: ${shape}`, async () => {
        [message] = await pagepost.mailbox.import(path);
        if (message.problem) throw new Error(message.problem);
      });
      await measure(`opening ${size} of mail: ${shape}`, async () => {
        const place = `/mailbox/${message.id}`;
        for (const to of [place, `${place}/body`, `/api${place}`]) await discard(await get(to));
        if (message.attachments.length) await discard(await get(`${place}/attachments/0`));
      });
    }
  }
}
