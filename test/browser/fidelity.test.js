import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMailer } from '../../bench/fidelity/mailer.js';
import { score } from '../../bench/fidelity/score.js';
import { openViewer } from '../../bench/fidelity/viewer.js';
import { NO_CHROMIUM } from '../support/browser.js';
import { launchChromium } from '../support/chromium.js';
import { picture } from '../support/letter.js';
import { cleanUp, folderOf } from '../support/scratch.js';

const PROSE = 'The tide turns at noon, so be at the slipway early and bring a dry pair of gloves.';
const PAGES = {
  'Launch.html': `<!doctype html><title>Launch</title><style>.draft{display:none}</style>
    <h1>Launch</h1><p>${PROSE}</p><p>Read <a href="Rules">the rules</a>.</p><img src="Club/boat.png" alt="A dinghy">
    <p class="draft">Bob owes money</p><!-- Ask the treasurer -->`,
  'Club/Crane.md': `---\ntitle: Crane day\nreviewer: Somebody strict\n---\n${PROSE}\n\nRead [the rules](../Rules.md).
\n![A dinghy](boat.png)\n\n<!-- Bob owes money -->\n\n\`<!-- shown as code -->\``,
};

const replacing = (part, from, to) => (mail) => ({ ...mail, [part]: mail[part].replace(from, to) });
const adding = (html) => replacing('html', '</body>', `${html}</body>`);

/** Each fault, and a change to a sound mail that must cause it alone. */
const DAMAGE = [
  ['words lost', replacing('html', /slipway/g, '')],
  ['words not in the text part', replacing('text', 'slipway', '')],
  ['link lost', replacing('html', /href="[^"]*Rules[^"]*"/, '')],
  ['link not in the text part', replacing('text', /https:\S*Rules/, '')],
  ['image lost', replacing('html', /<img[^>]*>/, '')],
  ['hidden text shown', adding('<p>Bob owes money</p>')],
  ['markup shown', adding('<p>**Ice**</p>')],
  ['template syntax shown', adding('<p>{{ page.date }}</p>')],
  ['dead link', adding('<a href="https://wiki.example.test/Nowhere">More</a>')],
  ['poor subject', (mail, path) => ({ ...mail, subject: path })],
  ['overflow', adding('<style>.w{max-width:100%}</style><div class="w" style="width:900px">Wide</div>')],
  ['squeezed text', adding(`<p style="margin-left:250px">${PROSE}</p>`)],
  [
    'low contrast',
    adding('<style>@media(prefers-color-scheme:dark){.d{background:#111;color:#222}}</style><p class="d">Dim</p>'),
  ],
];

test('the fidelity benchmark', { skip: NO_CHROMIUM }, async (t) => {
  const dir = folderOf({ ...PAGES, 'Rules.md': 'Wear a vest.', 'Club/boat.png': await picture(200, 100) });
  const mailer = await openMailer(dir);
  cleanUp(t, mailer.close);
  const browser = await launchChromium();
  cleanUp(t, () => browser.close());
  const viewer = await openViewer(browser, dir);

  for (const path of Object.keys(PAGES)) {
    const sound = await mailer.mail(path);
    const scoreOf = (mail) => score({ viewer, dir, path, mail });

    await t.test(`calls the mail of ${path} right`, async () => {
      assert.deepEqual(await scoreOf(sound), { verdict: 'right', faults: [] });
    });

    await t.test(`finds each kind of damage to the mail of ${path}`, async () => {
      for (const [kind, damage] of DAMAGE) {
        const { verdict, faults } = await scoreOf(damage(sound, path));
        assert.deepEqual([verdict, ...new Set(faults.map((fault) => fault.kind))], ['wrong', kind]);
      }
    });

    await t.test(`counts only a fitting warning about ${path}`, async () => {
      const damaged = replacing('html', /<img[^>]*>/, '')(sound);
      assert.equal((await scoreOf({ ...damaged, codes: ['image-missing'] })).verdict, 'warned');
      assert.equal((await scoreOf({ ...damaged, codes: ['gmail-clip'] })).verdict, 'wrong');
    });
  }
});
