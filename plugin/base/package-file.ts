import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { PagepostError } from './error.js';
import { t } from './i18n.js';

/** The path of a file that ships with Pagepost, given from the package's root. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

/** A bundler takes the code away from the templates and the renderer. In CommonJS it also empties `import.meta`. */
export function requirePackageFiles(): void {
  if (URL.canParse(import.meta.url) && existsSync(packageFile('templates/mail/look.css'))) return;
  throw new PagepostError(
    'bad-option',
    t(
      'Pagepost cannot find its own files, which happens when it is bundled into an app. Mark "pagepost" as external in the bundler (for esbuild, --external:pagepost), and install it where the bundle runs.',
    ),
  );
}
