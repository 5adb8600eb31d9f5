// `npm run texts` writes the English catalogues from the source, and lists what each translation lacks or no longer needs.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const LITERAL = String.raw`('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")`;
const IN_CODE = new RegExp(String.raw`(?<![\w.]|function )(?:t|english)\(\s*${LITERAL}`, 'g');
const IN_TEMPLATES = new RegExp(String.raw`(?:\{\{|\()t\s+${LITERAL}`, 'g');

/** The files whose texts recipients see. */
const FOR_RECIPIENTS = [
  'templates/mail/',
  'templates/screens/unsubscribe.hbs',
  'plugin/web/routes/unsubscribe.ts',
  'plugin/app/use-cases/subscriptions.ts',
  'plugin/base/topics.ts',
  'plugin/letter/render/labels.ts',
  'plugin/letter/render/changes/labels.ts',
  'plugin/host/folder/markdown/labels.ts',
];

function filesIn(folder) {
  const names = readdirSync(join(ROOT, folder), { recursive: true }).sort();
  return names.filter((name) => /\.(ts|hbs)$/.test(name)).map((name) => `${folder}/${name}`);
}

/** The texts of each catalogue, in the order of the files that have them. */
export function textsInSource() {
  const [mail, screens] = [new Set(), new Set()];
  for (const path of ['templates', 'plugin'].flatMap(filesIn)) {
    const isTemplate = path.endsWith('.hbs');
    for (const [, literal] of readFileSync(join(ROOT, path), 'utf8').matchAll(isTemplate ? IN_TEMPLATES : IN_CODE))
      (FOR_RECIPIENTS.some((start) => path.startsWith(start)) ? mail : screens).add(runInNewContext(literal));
  }
  for (const { label } of Object.values(JSON.parse(readFileSync(join(ROOT, 'plugin.json'), 'utf8'))).flat())
    if (label) screens.add(label);
  return { mail: [...mail], screens: [...screens].filter((text) => !mail.has(text)) };
}

export function catalogues(part) {
  return readdirSync(join(ROOT, 'locales', part)).map((name) => {
    const path = join(ROOT, 'locales', part, name);
    return { path, tag: name.replace('.json', ''), texts: JSON.parse(readFileSync(path, 'utf8')) };
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [part, wanted] of Object.entries(textsInSource())) {
    const write = (path, entries) => writeFileSync(path, `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`);
    write(
      join(ROOT, 'locales', part, 'en.json'),
      wanted.map((text) => [text, text]),
    );
    for (const { path, tag, texts } of catalogues(part)) {
      write(
        path,
        wanted.flatMap((text) => (texts[text] ? [[text, texts[text]]] : [])),
      );
      for (const text of wanted) if (!texts[text]) console.log(`${part}/${tag} lacks: ${text}`);
      for (const text in texts) if (!wanted.includes(text)) console.log(`${part}/${tag} no longer has: ${text}`);
    }
  }
}
