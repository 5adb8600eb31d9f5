// Compiles the screens' Handlebars templates, which would otherwise take a third of the time to the first preview.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Handlebars from 'handlebars';

function precompile(folder, options) {
  const entries = readdirSync(folder)
    .filter((file) => file.endsWith('.hbs'))
    .map((file) => {
      const code = Handlebars.precompile(readFileSync(join(folder, file), 'utf8'), options);
      return `${JSON.stringify(file.replace('.hbs', ''))}: ${code}`;
    });
  return `{\n${entries.join(',\n')}\n}`;
}

export function precompileScreens() {
  // Indenting a partial would also indent the text in its textareas.
  const options = { preventIndent: true };
  const [views, parts] = ['templates/screens', 'templates/screens/parts'].map((folder) => precompile(folder, options));
  writeFileSync('dist/web/templates.cjs', `exports.views = ${views};\nexports.parts = ${parts};\n`);
}
