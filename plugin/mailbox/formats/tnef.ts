import { decompressRTF } from '@kenjiuno/decompressrtf';
import iconv from 'iconv-lite';
import { detectMimeType } from 'nodemailer/lib/mime-funcs';
import { deEncapsulateSync } from 'rtf-stream-parser';
import { t } from '../../base/i18n.js';
import { declaredEncoding } from '../../base/text/encoding.js';
import type { Body, Part } from './body.js';
import { decodeMailText } from './charsets.js';
import { attributesOf, type Property, propertiesOf } from './tnef-records.js';

type Properties = Map<number, Property>;

const ATTRIBUTE = {
  body: 0x800c,
  fileData: 0x800f,
  fileName: 0x8010,
  fileStart: 0x9002,
  messageProperties: 0x9003,
  fileProperties: 0x9005,
  codePage: 0x9007,
};
const PROPERTY = {
  text: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  data: 0x3701,
  shortName: 0x3704,
  name: 0x3707,
  type: 0x370e,
  cid: 0x3712,
};
const MOST_FILES = 1000;
const LARGEST_RTF = 5_000_000;

/** Each attribute that has a property of the same meaning is filed as that, and gives way to it. */
function recordsOf(bytes: Buffer): { message: Properties; files: Properties[]; codePage: string | undefined } {
  const message: Properties = new Map();
  const files: Properties[] = [];
  let codePage: string | undefined;
  for (const { id, data } of attributesOf(bytes)) {
    const [file, value] = [files.at(-1), { isUtf16: false, bytes: data }];
    if (id === ATTRIBUTE.codePage) codePage = `cp${data.readUInt32LE()}`;
    if (id === ATTRIBUTE.body) message.set(PROPERTY.text, value);
    if (id === ATTRIBUTE.fileStart && files.push(new Map()) > MOST_FILES) throw new Error(t('It has too many files'));
    if (id === ATTRIBUTE.fileData) file?.set(PROPERTY.data, value);
    if (id === ATTRIBUTE.fileName) file?.set(PROPERTY.shortName, value);
    const owner = id === ATTRIBUTE.messageProperties ? message : id === ATTRIBUTE.fileProperties && file;
    if (owner) for (const [key, property] of propertiesOf(data)) owner.set(key, property);
  }
  return { message, files, codePage };
}

function stringOf(property: Property | undefined, codePage: string | undefined): string | undefined {
  if (!property) return undefined;
  const text = property.isUtf16
    ? property.bytes.toString('utf16le')
    : decodeMailText(property.bytes.at(-1) ? property.bytes : property.bytes.subarray(0, -1), codePage);
  return text.replaceAll('\0', '').replaceAll('\r\n', '\n') || undefined;
}

/** Outlook keeps HTML or plain text inside RTF ([MS-OXRTFEX]). Other RTF is read as if it held plain text. */
function readRtf(compressed: Buffer): { text?: string; html?: string } {
  // The decompressor believes the stated size.
  if (compressed.readUInt32LE() > Math.min(compressed.length, LARGEST_RTF))
    throw new Error(t('Its text is too large or is cut short'));
  const rtf = Buffer.from(decompressRTF([...compressed])).toString('latin1');
  const marked = /\\from(html|text)/.test(rtf.slice(0, 500)) ? rtf : rtf.replace('{\\rtf1', '$&\\fromtext');
  const { mode, text } = deEncapsulateSync(Buffer.from(marked, 'latin1'), {
    decode: (bytes, charset) => iconv.decode(bytes, charset),
    warn() {},
  });
  return { [mode]: String(text).replaceAll('\r\n', '\n') };
}

function fileOf(file: Properties, codePage: string | undefined): Part {
  const [name, shortName, type, cid] = [PROPERTY.name, PROPERTY.shortName, PROPERTY.type, PROPERTY.cid].map((id) =>
    stringOf(file.get(id), codePage),
  );
  const filename = name ?? shortName;
  const content = file.get(PROPERTY.data)?.bytes ?? Buffer.alloc(0);
  // An attached Outlook message is another such file, after the 16 bytes that name its interface.
  if (content.toString('hex', 16, 20) === '789f3e22')
    return { filename: 'winmail.dat', contentType: 'application/ms-tnef', content: content.subarray(16) };
  return {
    filename,
    contentType: type?.toLowerCase().slice(0, 255) ?? detectMimeType(filename ?? 'bin'),
    content,
    cid,
  };
}

/** The text and the files in a winmail.dat. It throws if the file is damaged. */
export function readTnef(bytes: Buffer): Body {
  const { message, files, codePage } = recordsOf(bytes);
  const [ownHtml, rtf] = [message.get(PROPERTY.html), message.get(PROPERTY.rtf)];
  const body: Body = {
    text: stringOf(message.get(PROPERTY.text), codePage) ?? '',
    html: stringOf(ownHtml, (ownHtml && declaredEncoding(ownHtml.bytes)) ?? codePage),
    attachments: files.map((file) => fileOf(file, codePage)),
    notes: [],
  };
  if (body.html || !rtf) return body;
  try {
    const { text = '', html } = readRtf(rtf.bytes);
    return { ...body, text: body.text || text, html };
  } catch {
    return {
      ...body,
      notes: [t('The formatted text in winmail.dat could not be read. Download the original to see it.')],
    };
  }
}
