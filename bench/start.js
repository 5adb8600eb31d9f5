// How long the first page takes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { launchChromium } from '../test/support/chromium.js';
import { cleanUp, EXAMPLE, folderOf, pathOf, ROOT } from '../test/support/scratch.js';
import { compare, pagepost, script } from './compare.js';
import { median, show, times, withScope } from './measure.js';
import { makeWiki } from './workload.js';

const RUNS = 9;
const SINGLE_RUNS = 25;

export async function single({ sink }) {
  const setup = { wiki: await makeWiki(), port: sink.port };
  const senders = [
    ['the careful script', 1, script(setup)],
    ['Pagepost, with a new database', 1, pagepost(setup)],
  ];
  const results = await compare(sink, senders, SINGLE_RUNS);
  for (const { name, seconds } of results)
    show(`one page to one person: ${name}`, 1000 * seconds, 'ms', `${times(seconds, results[0].seconds)} careful`);
}

/** Starts the example wiki of a checkout, opens the Newsletter, and clicks its link as soon as that is there. */
async function timeFirstClick(scope, browser, checkout) {
  const flags = ['--json', '--port', '0', '--wiki', EXAMPLE, '--data', folderOf()];
  const server = spawn(process.execPath, [join(checkout, 'dist/cli/main.js'), 'serve', ...flags], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ended = once(server, 'close');
  cleanUp(scope, () => server.kill() && ended);
  const { url, signInUrl } = JSON.parse((await once(server.stdout, 'data'))[0]);
  const context = await browser.newContext();
  cleanUp(scope, () => context.close());
  // Signing in shows no page, so the Newsletter's link is the first that the sender sees.
  await context.request.get(signInUrl, { maxRedirects: 0 });
  const page = await context.newPage();
  await page.goto(`${url}Newsletter`);
  // Both times are the browser's own, since Playwright looks for a change only now and then.
  const clickedAt = await page
    .getByRole('link', { name: 'Email this page' })
    .first()
    .evaluate((link) => {
      setTimeout(() => link.click());
      return performance.timeOrigin + performance.now();
    });
  const text = page.frameLocator('iframe').getByText('The crane is booked').filter({ visible: true }).first();
  await text.waitFor();
  const shownAt = await text.evaluate(
    () => performance.timeOrigin + performance.getEntriesByType('navigation')[0].domContentLoadedEventEnd,
  );
  return shownAt - clickedAt;
}

/** `BENCH_BASELINE` may name another checkout, already built, to compare with. */
export async function click({ scope }) {
  if (!pathOf('chromium')) return console.log('  Skipped: Chromium is not installed.');
  const browser = await launchChromium();
  cleanUp(scope, () => browser.close());
  const checkouts = [process.env.BENCH_BASELINE ?? [], ROOT].flat().map((path) => ({ path, spans: [] }));
  for (let round = 0; round < RUNS; round++)
    for (const { path, spans } of checkouts) spans.push(await withScope((own) => timeFirstClick(own, browser, path)));
  const [first] = checkouts.map(({ spans }) => median(spans));
  for (const { path, spans } of checkouts) {
    const remark = checkouts.length > 1 ? `${times(median(spans), first)} the baseline` : '';
    show(`from the click to the first preview${path === ROOT ? '' : ', baseline'}`, median(spans), 'ms', remark);
  }
}
