import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { ROOT } from './scratch.js';

/** The files in plugin/, each with its text and the files that it imports in any way. */
export function sourceFiles() {
  const paths = readdirSync(join(ROOT, 'plugin'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  return paths.map((name) => {
    const path = name.replaceAll(sep, '/');
    const text = readFileSync(join(ROOT, 'plugin', name), 'utf8');
    const imported = Array.from(text.matchAll(/(?:from |import[ (])\s*'(\.[^']+)\.js'/g), ([, target]) =>
      posix.join(posix.dirname(path), `${target}.ts`),
    );
    return { path, text, imported };
  });
}
