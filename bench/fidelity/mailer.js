import { simpleParser } from 'mailparser';
import { createPagepost, folderHost, memoryTransport } from 'pagepost';
import { folderOf } from '../../test/support/scratch.js';
import { SITE } from './site.js';

/** Mails the pages of a folder to memory, through the public API only. */
export async function openMailer(dir) {
  const transport = memoryTransport();
  const pagepost = await createPagepost({
    host: folderHost({ dir }),
    baseUrl: SITE,
    from: 'Wiki <wiki@example.test>',
    data: folderOf(),
    transports: { memory: { type: 'custom', transport } },
  });

  async function mail(page) {
    const request = { page, to: 'reader@example.test' };
    const { warnings } = await pagepost.preview(request);
    await pagepost.send(request);
    await pagepost.drain();
    const { raw } = transport.messages.pop();
    const { subject = '', text = '', html } = await simpleParser(raw, { skipHtmlToText: true, skipTextToHtml: true });
    // The parser has put each embedded image into the HTML.
    const htmlBytes = Buffer.byteLength(html.replace(/data:image\/[^"')]+/g, ''));
    return { subject, text, html, htmlBytes, bytes: raw.length, codes: [...new Set(warnings.map(({ code }) => code))] };
  }
  return { mail, close: pagepost.close };
}
