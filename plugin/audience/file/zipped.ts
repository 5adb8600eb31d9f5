import { odsRows } from './ods.js';
import { XmlPackage } from './package.js';
import { type RefusedKind, refusal } from './refusals.js';
import type { RowReader } from './rows.js';
import { readSheet, sheetsIn } from './sheets.js';
import { xlsxSheets } from './xlsx.js';

const OTHER_PACKAGES: [path: RegExp, kind: RefusedKind][] = [
  [/^word\//, 'word'],
  [/^ppt\//, 'slides'],
  [/(^|\/)workbook\.bin$/, 'xlsb'],
  [/\.iwa$|(^|\/)index\.zip$|^buildversionhistory\.plist$/, 'numbers'],
  [/^encrypted-package$/, 'password'],
];

async function openDocumentRefusal(parts: XmlPackage): Promise<RefusedKind | undefined> {
  let kind: RefusedKind | undefined;
  await parts.read('META-INF/manifest.xml', {
    open(tag, { 'full-path': path, 'media-type': type = '' }) {
      if (tag === 'encryption-data') kind = 'password';
      if (path === '/' && !type.includes('spreadsheet')) kind ??= 'openDocument';
    },
  });
  return kind;
}

/** Reads an .xlsx or .ods workbook, and names any other zip file. */
export const readZipped: RowReader = async (file, limits) => {
  const parts = await XmlPackage.open(file.content.subarray(), file.name, limits);
  if (parts.has('content.xml')) {
    const kind = await openDocumentRefusal(parts);
    if (kind) throw refusal(kind, file.name);
    const rows = (): ReturnType<typeof odsRows> =>
      odsRows((handlers) => parts.stream('content.xml', handlers), file.name, limits);
    return readSheet(file, await sheetsIn(rows));
  }
  const sheets = await xlsxSheets(parts);
  if (sheets.length) return readSheet(file, sheets);
  const { paths } = parts;
  const [, kind = 'zip'] = OTHER_PACKAGES.find(([pattern]) => paths.some((path) => pattern.test(path))) ?? [];
  throw refusal(kind, file.name);
};
