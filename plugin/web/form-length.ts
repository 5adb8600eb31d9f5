// A host's parser can leave a file out and keep no trace of it, as multer's `fileFilter` does. The request's length
// still shows it, since browsers all encode a form in the same way (RFC 7578).

import type { Request } from 'express';
import type { HostFile } from './host-files.js';
import type { Fields } from './route.js';

/** The file inputs that the screens have. One that is left empty still sends a part, which parsers leave out. */
const FILE_INPUTS = ['file', 'attachments', 'eachFiles'];
/** Each set of them. */
const EMPTY_INPUTS = FILE_INPUTS.reduce<string[][]>((sets, name) => sets.flatMap((set) => [set, [...set, name]]), [[]]);

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

function partLength(boundary: string, field: string, size: number, rest = ''): number {
  return (
    size + Buffer.byteLength(`--${boundary}\r\nContent-Disposition: form-data; name="${field}"${rest}\r\n\r\n\r\n`)
  );
}

function fileLength(boundary: string, { field, name, type, size }: HostFile): number {
  // Browsers escape these, and multer undoes it.
  const escaped = name.replace(/["\r\n]/g, encodeURIComponent);
  return partLength(boundary, field, size, `; filename="${escaped}"\r\nContent-Type: ${type}`);
}

/** What the empty inputs can come to. Browsers give each an empty file name, and Node's `fetch` gives it none. */
function emptyInputLengths(boundary: string): number[] {
  return ['; filename=""', ''].flatMap((name) => {
    const rest = `${name}\r\nContent-Type: application/octet-stream`;
    return EMPTY_INPUTS.map((inputs) => sum(inputs.map((field) => partLength(boundary, field, 0, rest))));
  });
}

/** Whether these fields and files are all that the request held. It is undefined if the request gives no length. */
export function isWholeForm({ headers }: Request, fields: Fields, files: HostFile[]): boolean | undefined {
  if (!headers['content-length']) return undefined;
  const [, quoted, bare] = /boundary=(?:"([^"]*)"|([^;\s]*))/i.exec(headers['content-type'] ?? '') ?? [];
  const boundary = quoted ?? bare ?? '';
  const known = sum([
    ...Object.entries(fields).flatMap(([field, values]) =>
      [values].flat().map((value) => partLength(boundary, field, Buffer.byteLength(String(value)))),
    ),
    ...files.map((file) => fileLength(boundary, file)),
    `--${boundary}--\r\n`.length,
  ]);
  const unexplained = Number(headers['content-length']) - known;
  const smallestFile = partLength(boundary, 'file', 0, '; filename=""');
  // The line end after the last boundary is optional.
  return (
    unexplained < smallestFile ||
    emptyInputLengths(boundary).some((length) => [length, length - 2].includes(unexplained))
  );
}
