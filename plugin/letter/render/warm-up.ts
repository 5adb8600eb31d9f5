import { readFileSync } from 'node:fs';
import { ENGLISH } from '../../base/i18n.js';
import type { Limits } from '../../base/limits.js';
import { packageFile } from '../../base/package-file.js';
import { render } from './pipeline.js';

const SITE = 'https://wiki.invalid/';
const NO_LIMITS = new Proxy({} as Limits, { get: () => Number.POSITIVE_INFINITY });

/** Renders a page of one line. A third of a first render goes to setting up the libraries, whatever the page. */
export async function warmUp(): Promise<void> {
  const job = {
    page: { title: 'A', url: SITE, html: '<h1>A</h1><p style="margin:0"><a href="/">B</a></p>' },
    subject: 'A',
    language: ENGLISH.tag,
    messageHtml: '',
    stylesheet: null,
    layout: readFileSync(packageFile('templates/mail/layout.hbs'), 'utf8'),
    site: { name: 'A', url: SITE },
    senderName: '',
    textOnly: false,
    noLinks: false,
    unsubscribe: true,
    limits: NO_LIMITS,
  };
  await render(job, async () => 'missing');
}
