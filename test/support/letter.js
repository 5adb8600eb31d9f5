import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'cheerio';
import sharp from 'sharp';
import { parseOptions } from '#plugin/app/options.js';
import { fieldKey } from '#plugin/base/fields.js';
import { fill } from '#plugin/letter/fill.js';
import { Personaliser } from '#plugin/letter/personalise.js';
import { render } from '#plugin/letter/render/pipeline.js';
import { ROOT } from './scratch.js';

const SITE = 'https://wiki.example.test';
export const { limits: LIMITS } = parseOptions({
  host: { identify() {}, page() {} },
  baseUrl: SITE,
  from: 'wiki@example.test',
});
const layout = readFileSync(join(ROOT, 'templates/mail/layout.hbs'), 'utf8');

export const picture = (width, height, format = 'png', background = '#369') =>
  sharp({ create: { width, height, channels: 3, background } })
    .toFormat(format)
    .toBuffer();

/** Renders in this process, which is much quicker than through the renderer's own. `copy(values)` is one person's mail. */
export async function letterOf(html, { css, files = {}, page, limits, ...job } = {}) {
  const asked = [];
  async function readFile(url) {
    asked.push(url);
    return url.startsWith(`${SITE}/`) ? (files[url.slice(SITE.length)] ?? 'missing') : 'outside';
  }
  const { letter, warnings, tracked } = await render(
    {
      page: { title: 'Rota', url: `${SITE}/docs/Boats/Rota`, html, ...page },
      stylesheet: css === undefined ? null : { css, url: `${SITE}/Mail.css` },
      site: { name: 'Test Wiki', url: `${SITE}/` },
      limits: { ...LIMITS, ...limits },
      ...{
        subject: 'Rota',
        language: 'en',
        messageHtml: '',
        senderName: '',
        textOnly: false,
        noLinks: false,
        unsubscribe: false,
        layout,
        ...job,
      },
    },
    readFile,
  );
  function copy(given = {}) {
    const own = new Map(Object.entries(given).map(([name, value]) => [fieldKey(name), value]));
    const values = new Map([...own, ...new Personaliser(letter).for({ email: '', values: own }).values]);
    const whole = fill(letter.html ?? [], values);
    const $ = load(whole);
    return {
      html: whole,
      $,
      find: (selector) => $('.pagepost-page').find(selector),
      words: $('.pagepost-page').text(),
      text: fill(letter.text, values),
      subject: fill(letter.subject, values),
    };
  }
  return { letter, warnings, tracked, codes: warnings.map(({ code }) => code), asked, copy, ...copy() };
}
