import { readFile } from 'node:fs/promises';
import type { ScreenSettings } from '../../app/screen-options.js';
import { packageFile } from '../../base/package-file.js';
import type { Route } from '../route.js';

function themeOf({ colors }: ScreenSettings): string {
  const rules = Object.entries(colors).map(([scheme, palette]) => {
    const declarations = Object.entries(palette).map(
      ([name, value]) => `--pp-${name.replace('onAccent', 'on-accent')}:${value}`,
    );
    return `@media (prefers-color-scheme:${scheme}){:root{${declarations.join(';')}}}`;
  });
  return rules.join('\n');
}

const built = (name: string): Promise<string> => readFile(packageFile(`dist/admin/${name}`), 'utf8');

export const assetRoutes: Route[] = [
  {
    method: 'get',
    path: '/assets/main.js',
    access: 'public',
    screen: async () => ({ type: 'js', asset: await built('main.js') }),
  },
  {
    method: 'get',
    path: '/assets/main.css',
    access: 'public',
    screen: async ({ app }) => ({ type: 'css', asset: (await built('main.css')) + themeOf(app.site.screens) }),
  },
  {
    method: 'get',
    path: '/assets/icon.svg',
    access: 'public',
    screen: async () => ({ type: 'svg', asset: await readFile(packageFile('templates/screens/icon.svg')) }),
  },
];
