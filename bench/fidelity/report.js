import { resolve } from 'node:path';
import { launchChromium } from '../../test/support/chromium.js';
import { cleanUp } from '../../test/support/scratch.js';
import { withScope } from '../measure.js';
import { openMailer } from './mailer.js';
import { score } from './score.js';
import { pagesIn, SITE } from './site.js';
import { openViewer } from './viewer.js';

const kilobytes = (bytes) => `${Math.round(bytes / 1000)} kB`;

function print(path, { verdict, faults, mail }) {
  const about = mail
    ? [`HTML ${kilobytes(mail.htmlBytes)}`, `message ${kilobytes(mail.bytes)}`, ...mail.codes]
    : ['no mail'];
  console.log(`${verdict.padEnd(6)} ${path} (${about.join(', ')})`);
  for (const kind of new Set(faults.map((fault) => fault.kind))) {
    const examples = faults
      .filter((fault) => fault.kind === kind)
      .map(({ example }) => example.replace(SITE, '').trim().slice(0, 80));
    const some = [...new Set(examples)].slice(0, 3).map((example) => JSON.stringify(example));
    console.log(`         ${kind} (${examples.length}): ${some.join(', ')}`);
  }
}

/** Scores the given pages of a folder, or all of them, and prints the results. */
export async function fidelity(folder, ...given) {
  if (!folder) throw new Error('Name a folder of pages: npm run bench -- fidelity DIR [PAGE…]');
  const dir = resolve(process.env.INIT_CWD ?? '.', folder);
  const paths = given.length ? given : pagesIn(dir);
  const totals = { right: 0, warned: 0, wrong: 0 };
  await withScope(async (scope) => {
    const mailer = await openMailer(dir);
    cleanUp(scope, mailer.close);
    const browser = await launchChromium();
    cleanUp(scope, () => browser.close());

    async function resultOf(path) {
      const viewer = await openViewer(browser, dir);
      try {
        const mail = await mailer.mail(path);
        return { mail, ...(await score({ viewer, dir, path, mail, screenshots: process.env.PAGEPOST_SCREENSHOTS })) };
      } catch (error) {
        return { verdict: 'wrong', faults: [{ kind: 'not scored', example: error.message }] };
      } finally {
        await viewer.close();
      }
    }

    for (const path of paths) {
      const result = await resultOf(path);
      totals[result.verdict]++;
      print(path, result);
    }
  });
  console.log(`Of ${paths.length} pages: ${totals.right} right, ${totals.warned} warned, ${totals.wrong} wrong.`);
}
