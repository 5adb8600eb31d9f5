import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { describe, test } from 'node:test';
import { IntlMessageFormat } from 'intl-messageformat';
import { textsInSource } from '../../scripts/texts.js';
import { framed, NO_CHROMIUM, openPage, overflowOf, press, see, snap } from '../support/browser.js';
import { startDns } from '../support/dns.js';
import { bounceOf, importInto, letterFrom } from '../support/mail.js';
import { openSite } from '../support/pagepost.js';
import { fileOf, folderOf } from '../support/scratch.js';

/** Each word in Hebrew letters, and half as long again. */
function pseudo(message) {
  const letters = (word) =>
    [...(word + word.slice(word.length / 2))]
      .map((letter) => String.fromCodePoint(0x5d0 + (letter.charCodeAt(0) % 27)))
      .join('');
  const print = (parts) =>
    parts
      .map(({ type, value, options, pluralType }) => {
        if (type === 0) return value.replace(/[{}#']/g, '').replace(/[a-z]+/gi, letters);
        if (!options) return value ? `{${value}}` : '#';
        const cases = Object.entries(options).map(([name, option]) => `${name} {${print(option.value)}}`);
        return `{${value}, ${pluralType ? 'plural' : 'select'}, ${cases.join(' ')}}`;
      })
      .join('');
  return print(new IntlMessageFormat(message, 'en', undefined, { ignoreTag: true }).getAst());
}

/** All that people have written is in Greek, so any word in Latin letters is Pagepost's. */
const GREEK = {
  'Νέα.md': '# Νέα\n\nΓεια {όνομα|σου} {σκάφος}. [[Χαμένο]] ![](χαμένο.png)\n\n{#if τέλος > 1}\nΝαι\n{/if}',
  'users.yaml': `
- { name: Άντα, email: ada@example.test, groups: [sysop] }
- { name: Μία, email: mia@example.test, groups: [μέλη] }
- { name: Νίκος, email: ned@example.test, groups: [μέλη, κουπιά] }
- { name: Χωρίς, groups: [μέλη] }`,
  'People/Mia.md': '---\nrecord: Μέλος\nEmail: mia@example.test\nόνομα: Μία\nτέλος: 2\n---',
  'People/Pia.md': '',
};
/** Addresses, files, time zones, the built-in fields, a rule, servers' replies, and names that are the same in every language. */
const NOT_OURS =
  /\S*[@/]\S*|\S+\.(png|csv|pdf|txt|test)\b|^(name|email|FREQ=.*)$|\b[245]\d\d .*|\b(sysop|smtp|SPF|DKIM|DMARC|HTML|UTC|GMT|Undelivered Mail Returned to Sender|Your message could not be delivered)\b/g;

function shownTexts() {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const texts = [document.title];
  while (walker.nextNode())
    if (
      !walker.currentNode.parentElement.closest(
        'noscript, code, pre, textarea, datalist, [name=timeZone], [name=encoding]',
      )
    )
      texts.push(walker.currentNode.data);
  for (const name of ['aria-label', 'title', 'alt', 'placeholder'])
    for (const element of document.querySelectorAll(`[${name}]:not([dir=ltr])`)) texts.push(element.getAttribute(name));
  return texts;
}

describe('in other languages', { skip: NO_CHROMIUM }, () => {
  test('no screen has an untranslated word or is too wide at 360 px, in a long language from right to left', async (t) => {
    const texts = Object.values(textsInSource()).flat();
    const translations = folderOf({
      'he.json': JSON.stringify(Object.fromEntries(texts.map((text) => [text, pseudo(text)]))),
    });
    const dnsServers = await startDns(t, {});
    const site = await openSite(t, {
      files: GREEK,
      translations,
      language: 'he',
      siteName: 'Λέσχη',
      from: 'Λέσχη <wiki@example.test>',
      dnsServers,
    });
    const { url, pagepost, smtp, options } = site;
    smtp.refuse = (address) => address.startsWith('full') && '552 5.2.2 Mailbox full';
    const request = { page: 'Νέα', groups: ['μέλη'], records: 'Μέλος', to: ['full@example.test', 'mia@example.test'] };
    const { id } = await site.deliver(request);
    const later = await pagepost.send({ ...request, sendAt: '2099-01-01T09:00' });
    await pagepost.control(later.id, 'pause');
    const series = await pagepost.series.create({
      ...request,
      repeat: 'FREQ=MONTHLY;BYDAY=1SA',
      sendAt: '2099-01-01T09:00',
      showChanges: true,
    });
    await pagepost.series.run(series.id);
    const { messageId, headers } = await smtp.mailTo('ned@example.test');
    await importInto(
      options,
      letterFrom('ned@example.test', 'Ναι', 'Γεια', `In-Reply-To: ${messageId}\r\n`),
      bounceOf('ned@example.test', { quoting: messageId }),
    );

    const page = await openPage(t, { user: 'ada', locale: 'he', lenient: true, viewport: { width: 360, height: 800 } });
    const faults = [];
    let count = 0;
    async function check(name) {
      await page.evaluate(() => {
        for (const details of document.querySelectorAll('details')) details.open = true;
      });
      for (const text of await page.evaluate(shownTexts))
        if (/[a-z]{2}/i.test(text.replace(hostname(), '').replace(NOT_OURS, '')))
          faults.push(`${name}: ${text.trim()}`);
      if ((await overflowOf(page)) || (await page.locator('html').getAttribute('dir')) !== 'rtl')
        faults.push(`${name} is too wide, or not from right to left`);
      await snap(page, `pseudo-${++count}`);
    }
    const submit = (text) => Promise.all([page.waitForEvent('load'), press(page, pseudo(text))]);
    const paths = [
      ...[
        'compose',
        'mailings',
        `mailings/${id}`,
        `mailings/${later.id}`,
        `mailings/${id}/copies/1`,
        `compose?again=${id}`,
        'mailings/000',
      ],
      ...['series', `series/${series.id}`, `compose?edit=${series.id}`, `series/${series.id}/delete`],
      ...[
        'mailbox',
        'mailbox/1',
        'mailbox/2',
        'mailbox?folder=sent',
        'mailbox?folder=trash',
        'mailbox/empty',
        'mailbox/write',
      ],
      ...[
        'person?email=ned@example.test',
        'person/erase?email=ned@example.test',
        'unsubscribe/preview',
        'unsubscribe/0',
        'status',
      ],
    ];
    for (const path of paths) {
      await page.goto(`${url}/${path}`);
      await check(path);
    }
    await submit('Run the checks');
    await check('the checks');
    await page.goto(`${url}/suppressions`);
    await check('suppressions');
    await page.locator('#pp-list').setInputFiles(fileOf('λίστα.csv', 'a@example.test\nb@\n'));
    await submit('Import');
    await check('an import');
    await page.goto(`${url}/compose?again=${id}`);
    await press(page, pseudo('Send'));
    await see(page, pseudo('Ready to send?'));
    await check('the confirmation');
    await page.goto(headers.get('list').unsubscribe.url);
    await check("a recipient's page");
    assert.deepEqual(faults, []);
  });

  test('a secretary sends an Arabic page from German screens', async (t) => {
    const files = {
      'Akhbar.md':
        '---\nlang: ar\n---\n# أخبار النادي\n\nمرحبًا {name}، تم إصلاح الرصيف.\n\n> [!WARNING]\n> الماء بارد.',
    };
    const { url, smtp } = await openSite(t, { files });
    const page = await openPage(t, { user: 'ada', locale: 'de-DE' });
    await page.goto(`${url}/compose?page=Akhbar`);
    await page.locator('[name=groups][value=members]').check();
    await see(framed(page), 'Mia Member');
    await snap(page, 'german-compose');
    await press(page, 'Senden');
    await page.getByRole('button', { name: /2 Empfänger/ }).click();
    await see(page, /2 von 2/);
    await snap(page, 'german-report');

    const { html, text, headers } = await smtp.mailTo('ned@example.test');
    assert.doesNotMatch(text.replace(/<?http\S+|Ned Member|Ada Admin|Test Wiki/g, ''), /[a-z]/i);
    await page.goto(headers.get('list').unsubscribe.url);
    await see(page, 'إلغاء الاشتراك');
    await snap(page, 'arabic-unsubscribe');
    await page.goto('about:blank');
    await page.setContent(html);
    assert.equal(
      await page.getByText('تحذير', { exact: true }).evaluate((title) => getComputedStyle(title).direction),
      'rtl',
    );
    await snap(page, 'arabic-mail');
  });
});
