// Compiles plugin/ and the screens' templates into dist/, and bundles the programs and admin/.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { bundlePrograms } from './bundle.js';
import { precompileScreens } from './precompile-screens.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
if (spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' }).status !== 0)
  process.exit(1);
chmodSync('dist/cli/main.js', 0o755);
precompileScreens();
await bundlePrograms();
buildSync({
  entryPoints: ['admin/main.ts', 'admin/main.css'],
  outdir: 'dist/admin',
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  banner: { js: `/*! Includes morphdom.\n${readFileSync('node_modules/morphdom/LICENSE', 'utf8')}*/` },
});
