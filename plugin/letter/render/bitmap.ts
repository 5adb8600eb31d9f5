import { imageMeta } from 'image-meta';
import { t } from '../../base/i18n.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';
import { COLUMN_WIDTH } from './dom.js';

/** An image in a format that every mail client shows. */
export interface Bitmap {
  format: 'png' | 'jpeg' | 'gif';
  content: Buffer;
  /** The size that a browser would give the original. */
  width: number;
  height: number;
}

/** Twice the column, which is sharp on a dense screen. */
const WIDEST = 2 * COLUMN_WIDTH;

/** The three formats that mail clients show, by their first bytes in hex. */
const SIGNATURES = { png: '89504e47', jpeg: 'ffd8ff', gif: '47494638' } as const;

/** Most images can be sent as they are, which their headers show. Loading sharp takes as long as the rest of a render. */
function readyAsItIs(content: Buffer, { imagePixels }: Limits): Bitmap | undefined {
  const start = content.toString('hex', 0, 4);
  const format = (['png', 'jpeg', 'gif'] as const).find((name) => start.startsWith(SIGNATURES[name]));
  // image-meta reads no orientation from a PNG.
  if (!format || (format === 'png' && content.includes('eXIf'))) return undefined;
  try {
    const { width = 0, height = 0, orientation = 1 } = imageMeta(content);
    const fits = width > 0 && height > 0 && width <= WIDEST && width * height <= imagePixels;
    return fits && orientation === 1 ? { format, content, width, height } : undefined;
  } catch {
    return undefined;
  }
}

/** Converts and shrinks only when it must. Gives nothing for bytes that are not an image. */
export async function toBitmap(
  bytes: Uint8Array,
  name: string,
  limits: Limits,
  isOnlyMeasured = false,
): Promise<Bitmap | undefined> {
  const original = Buffer.from(bytes);
  const ready = readyAsItIs(original, limits);
  if (ready) return ready;
  const { default: sharp } = await import('sharp');
  const about = await Promise.resolve()
    .then(() => sharp(original, { limitInputPixels: false }).metadata())
    .catch(() => undefined);
  if (!about) return undefined;
  const { width, height } = about.autoOrient;
  // A drawing's units may be far smaller than pixels, and it is drawn straight at the size that it will have.
  const scale = about.format === 'svg' ? Math.min(1, WIDEST / width) : 1;
  if (width * height * scale ** 2 > limits.imagePixels)
    throw overLimit(limits, 'imagePixels', t('The image {name} has too many pixels', { name }));

  const format = about.format === 'jpeg' || about.format === 'gif' ? about.format : 'png';
  const upright = (about.orientation ?? 1) === 1;
  if (format === about.format && (isOnlyMeasured || (upright && (width <= WIDEST || format === 'gif')))) {
    return { format, content: original, width, height };
  }
  const content = await sharp(original, { limitInputPixels: false, autoOrient: true, failOn: 'error' })
    .resize({ width: Math.min(about.format === 'svg' ? 2 * width : width, WIDEST) })
    .toFormat(format)
    .toBuffer()
    .catch(() => undefined);
  return content && { format, content, width, height };
}
