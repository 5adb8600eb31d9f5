import { createHash } from 'node:crypto';
import { type ChildNode, type Element, isTag } from 'domhandler';
import { t } from '../../base/i18n.js';
import { overLimit } from '../../base/limits.js';
import { percentDecode } from '../../base/text/escape.js';
import { shorten, someOf } from '../../base/text/wording.js';
import type { Warning } from '../../base/warning.js';
import type { InlineImage } from '../letter.js';
import { type Bitmap, toBitmap } from './bitmap.js';
import { dataBytes } from './data-url.js';
import { COLUMN_WIDTH, closest, createText, elementsIn, parentOf, rewrite, textIn } from './dom.js';
import { sourcesOf } from './image-sources.js';
import type { Inventory } from './inventory.js';
import type { ReadFile, RenderJob } from './job.js';
import type { Mail } from './layout.js';
import { resolveUrl } from './links.js';
import type { Marks } from './marks.js';
import { changeStyle, pixels, styleOf } from './style.js';

type Loaded = Bitmap | 'missing' | 'outside';

/** By its name, or from a service that draws formulas or badges. */
const OUTSIDE_SVG = /\.svg$|\/svg\/|^img\.shields\.io\/(?!.*\.png$)/i;

function nameOf(url: URL): string {
  return url.protocol === 'data:' ? 'image' : percentDecode(url.pathname.split('/').at(-1) || 'image');
}

/** The width that is left for an element by the cells and fixed widths around it. */
function roomFor(element: Element): number {
  const parent = parentOf(element);
  if (!parent) return COLUMN_WIDTH;
  const outer = roomFor(parent);
  const fixed =
    pixels(styleOf(parent).get('width') ?? parent.attribs.width, outer) ?? pixels(styleOf(parent).get('max-width'));
  if (fixed) return Math.min(fixed, outer);
  const cells = /^t[dh]$/.test(parent.name) ? (parent.parent?.children.filter(isTag) ?? []) : [];
  const withImages = cells.filter((cell) => elementsIn(cell).some(({ name }) => name === 'img'));
  return outer / Math.max(withImages.length, Math.min(cells.length, 2), 1);
}

/** Outlook goes by the `width` attribute alone, and draws an image at full size when there is none. */
function setSize(image: Element, natural?: { width: number; height: number }): void {
  const style = styleOf(image);
  const room = roomFor(image);
  const height = pixels(style.get('height') ?? image.attribs.height);
  const byHeight = natural && height && (natural.width * height) / natural.height;
  const wanted = pixels(style.get('width') ?? image.attribs.width, room) || byHeight || natural?.width;
  const width = wanted && Math.max(1, Math.round(Math.min(wanted, pixels(style.get('max-width'), room) ?? room, room)));
  const keepsHeight = !width && height;
  delete image.attribs.width;
  if (!keepsHeight) delete image.attribs.height;
  if (width) image.attribs.width = String(width);
  changeStyle(image, { width: null, 'max-width': '100%', ...(!keepsHeight && { height: 'auto' }) });
}

function labelOf({ attribs }: Element, address: string): string {
  return address.startsWith('data:')
    ? attribs.alt || t('a picture that is written into the page')
    : percentDecode(address);
}

const lastPartOf = (address: string): string =>
  address.length > 60 ? `…${address.slice(-59).toWellFormed()}` : address;

/** A link that held only the image needs some words, or it could not be clicked. */
function altText(image: Element): ChildNode[] {
  const link = closest(image, ({ name }) => name === 'a');
  const href = link && !textIn(link).trim() ? link.attribs.href : undefined;
  const words = image.attribs.alt || (href && !href.includes('#') && URL.canParse(href) && nameOf(new URL(href)));
  return words ? [createText(`[${words}]`)] : [];
}

function warningsAbout(
  { missing, linked, vector }: Record<'missing' | 'linked' | 'vector', Set<string>>,
  budget: number,
): Warning[] {
  const warnings: Warning[] = [];
  if (missing.size) {
    const message = t(
      '{count, plural, one {# image} other {# images}} could not be read and will be left out: {examples}.',
      { count: missing.size, examples: someOf(Array.from(missing, lastPartOf)) },
    );
    warnings.push({ code: 'image-missing', message });
  }
  if (linked.size) {
    const message = t(
      'The images come to more than {budget, plural, one {# byte} other {# bytes}}, so {examples} will be linked, not embedded. Recipients who cannot reach the wiki will not see them.',
      { budget, examples: someOf([...linked]) },
    );
    warnings.push({ code: 'image-budget', message });
  }
  if (vector.size) {
    const message = t(
      'Gmail and Outlook show no SVG, and these are on another site, so they cannot be converted: {examples}.',
      { examples: someOf([...vector]) },
    );
    warnings.push({ code: 'image-svg', message });
  }
  return warnings;
}

/** Embeds the host's own images, each once, and gives every image a width that fits. */
export async function embedImages(
  { body }: Mail,
  { page, limits }: RenderJob,
  readFile: ReadFile,
  { inventory, marks }: { inventory: Inventory; marks: Marks },
): Promise<{ images: InlineImage[]; warnings: Warning[] }> {
  const elements = elementsIn(body).filter(({ name }) => name === 'img');
  const loaded = new Map<string, Loaded>();
  const embedded = new Map<string, InlineImage>();
  const [missing, linked, vector] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const dropped = new Set<Element>();
  let budget = limits.embeddedImageBytes;

  if (new Set(elements.map((image) => sourcesOf(image)[0]?.address)).size > limits.images) {
    throw overLimit(limits, 'images', t('The page has too many images'));
  }

  async function load(url: URL): Promise<Loaded> {
    // An address with a field in it differs for each person, so it stays a link.
    if (marks.isIn(url.href)) return 'outside';
    const bytes = url.protocol === 'data:' ? dataBytes(url.href) : await readFile(url.href);
    if (typeof bytes === 'string') return bytes;
    // Once images are being linked, shrinking a large one would be time spent for nothing.
    return (await toBitmap(bytes, nameOf(url), limits, linked.size > 0 && bytes.length > budget)) ?? 'missing';
  }

  function embed({ content, format }: Bitmap, name: string): string | undefined {
    const cid = `${createHash('sha256').update(content).digest('hex').slice(0, 20)}@pagepost`;
    if (!embedded.has(cid)) {
      if (content.length > budget) return undefined;
      budget -= content.length;
      const filename = `${shorten(name.replace(/\.\w+$/, ''), 60)}.${format === 'jpeg' ? 'jpg' : format}`;
      embedded.set(cid, { cid, filename, type: `image/${format}`, content });
    }
    return `cid:${cid}`;
  }

  async function place(image: Element): Promise<boolean> {
    const sources = sourcesOf(image);
    for (const { address, density } of sources) {
      const url = resolveUrl(address, page.url);
      if (!url || !/^(https?|data):$/.test(url.protocol)) continue;
      const found = loaded.get(url.href) ?? (await load(url));
      loaded.set(url.href, found);
      if (found === 'missing') continue;
      const cid = found === 'outside' ? undefined : embed(found, nameOf(url));
      if (!cid && url.protocol === 'data:') continue;
      if (!cid && found !== 'outside') linked.add(nameOf(url));
      if (found === 'outside' && OUTSIDE_SVG.test(url.host + url.pathname)) vector.add(shorten(url.href, 60));
      image.attribs.src = cid ?? (marks.opens(address) ? address : url.href);
      image.attribs.alt ??= '';
      setSize(
        image,
        found === 'outside' ? undefined : { width: found.width / density, height: found.height / density },
      );
      return true;
    }
    if (sources[0]) missing.add(labelOf(image, sources[0].address));
    return false;
  }

  for (const image of elements) if (!(await place(image))) dropped.add(image);
  for (const image of dropped) if (sourcesOf(image).length) inventory.leaveOut(image);
  rewrite(body, (element) => (dropped.has(element) ? altText(element) : undefined));
  return {
    images: [...embedded.values()],
    warnings: warningsAbout({ missing, linked, vector }, limits.embeddedImageBytes),
  };
}
