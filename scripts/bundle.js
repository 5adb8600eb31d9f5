// Bundles the two programs that start as processes of their own: the command line and the renderer. Loading their
// hundreds of modules one by one takes several times as long as the work on a page. The library is not bundled.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/bundles';

/** These are native, or face the network or a stranger's mail, and so must follow the versions that a site installs. */
const NOT_BUNDLED = [
  '@zone-eu/mailsplit',
  'better-sqlite3',
  'busboy',
  'express',
  'imapflow',
  'mailparser',
  'mysql2',
  'pkijs',
  'asn1js',
  'sanitize-html',
  'sharp',
];

/** These leave out the code that fetches pages and stylesheets, which is never called, or that reads files of its own. */
const BROWSER_ENTRIES = {
  cheerio: './node_modules/cheerio/dist/browser/index.js',
  'css-tree': 'css-tree/dist/csstree.esm',
  juice: 'juice/client',
};

/** Each module keeps its own address, by which it finds the package's files and starts its threads. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (relative('dist', path).startsWith('..')) return undefined;
      const own = JSON.stringify(relative(FOLDER, path).replaceAll(sep, '/'));
      const url = `new URL(${own}, require('node:url').pathToFileURL(__filename)).href`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

/**
 * ASCII is read four times as fast as UTF-8, and takes half the memory. esbuild escapes all else except in regular
 * expressions and in `String.raw`, which the bundled code uses only to write those.
 */
function asAscii(code) {
  const escaped = /.{0,80}(?<!\\)(\\\\)*\\\P{ASCII}.{0,80}/u.exec(code);
  if (escaped) throw new Error(`A backslash stands before a character that is not ASCII: ${escaped[0]}`);
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The form that plugin/base/bundle.ts loads: a hash in the first line, and then one function. */
function wrapped(code) {
  const lost = /.{0,80}\b(import_meta\d*|__dirname)\b.{0,80}/.exec(code);
  if (lost) throw new Error(`A library looks for its own files, so add it to NOT_BUNDLED: ${lost[0]}`);
  const hash = createHash('sha256').update(code).digest('hex').slice(0, 16);
  return `//${hash}\n(function (module, exports, require, __filename) {${code}\n})`;
}

function licencesOf({ inputs }) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json')));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
}

const AS_COMMON_JS = {
  outdir: FOLDER,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  plugins: [keepModuleUrls],
  logLevel: 'warning',
};

export async function bundlePrograms() {
  // The renderer's process then starts without Node's loader of ES modules.
  await build({ ...AS_COMMON_JS, entryPoints: ['dist/letter/renderer-main.js'] });
  const { metafile, outputFiles } = await build({
    ...AS_COMMON_JS,
    entryPoints: { cli: 'dist/cli/program.js', renderer: 'dist/letter/render/process.js' },
    mainFields: ['module', 'main'],
    external: NOT_BUNDLED,
    alias: BROWSER_ENTRIES,
    // A script that is compiled from a code cache cannot use import().
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  for (const { path, text } of outputFiles) writeFileSync(path, wrapped(asAscii(text)));
  writeFileSync(join(FOLDER, 'LICENSES.txt'), `${licencesOf(metafile).join(`\n\n${'-'.repeat(80)}\n\n`)}\n`);
}
