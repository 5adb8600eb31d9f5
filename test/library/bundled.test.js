// Slow: it bundles all of Pagepost twice.

import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { WIKI } from '../support/pagepost.js';
import { folderOf, ROOT } from '../support/scratch.js';

const HOST_APP = `
  import { createPagepost, folderHost, PagepostError } from 'pagepost';
  import { mediawikiHost } from 'pagepost/mediawiki';
  async function main() {
    const host = folderHost({ dir: '.' });
    const pagepost = await createPagepost({ host, baseUrl: 'https://wiki.example.test', from: 'wiki@example.test' });
    const { id } = await pagepost.send({ page: 'News', to: 'a@example.test' });
    await pagepost.drain();
    const { counts } = await pagepost.mailing(id);
    await pagepost.close();
    return { sent: counts.sent, adapter: typeof mediawikiHost };
  }
  main()
    .catch((error) => ({ isOurs: error instanceof PagepostError, message: error.message }))
    .then((result) => console.log(JSON.stringify(result)));`;

/** Any ES bundle that holds CommonJS code, such as Express, needs this in order to load at all. */
const REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

async function runBundle(extension, options) {
  const cwd = folderOf(WIKI);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/pagepost'));
  const outfile = join(cwd, `build/server/app.${extension}`);
  const stdin = { contents: HOST_APP, resolveDir: cwd };
  await build({ stdin, outfile, bundle: true, platform: 'node', logLevel: 'error', ...options });
  return JSON.parse((await promisify(execFile)(process.execPath, [outfile], { cwd })).stdout);
}

for (const [name, extension, options] of [
  ['an ES module', 'mjs', { format: 'esm', banner: { js: REQUIRE } }],
  ['CommonJS', 'cjs', { format: 'cjs' }],
]) {
  test(`a host that is bundled as ${name} is told to mark Pagepost as external, which works`, async () => {
    const { isOurs, message } = await runBundle(extension, options);
    assert.match(message, /Mark "pagepost" as external/);
    assert.equal(isOurs, true);
    assert.deepEqual(await runBundle(extension, { external: ['pagepost'], ...options }), {
      sent: 1,
      adapter: 'function',
    });
  });
}
