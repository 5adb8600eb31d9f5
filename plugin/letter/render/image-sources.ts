import type { Element } from 'domhandler';
import { COLUMN_WIDTH, elementsIn, parentOf } from './dom.js';

export interface ImageSource {
  address: string;
  /** Image pixels for each CSS pixel. */
  density: number;
}

const LAZY_SOURCES = ['data-src', 'data-lazy-src', 'data-original'];

/** The candidates of a `srcset`, with the one that is sharp at the column's width first. */
function candidates(srcset = ''): ImageSource[] {
  const found = Array.from(
    srcset.matchAll(/[\s,]*(\S*[^\s,])(?:,|\s+(?:([\d.]+)([wx]))?[^,]*|$)/g),
    ([, address = '', size, unit]) => ({
      address,
      density: (unit === 'x' && Number(size)) || 1,
      sharpness: unit === 'w' ? Number(size) / COLUMN_WIDTH : Number(size ?? 1),
    }),
  );
  return found.sort((a, b) => Math.abs(a.sharpness - 2) - Math.abs(b.sharpness - 2));
}

/** Where an image may be had from, best first. */
export function sourcesOf(image: Element): ImageSource[] {
  const { attribs } = image;
  const plain = (address?: string): ImageSource[] => (address?.trim() ? [{ address: address.trim(), density: 1 }] : []);
  const lazy = [...LAZY_SOURCES.flatMap((name) => plain(attribs[name])), ...candidates(attribs['data-srcset'])];
  const picture = parentOf(image);
  const alternatives = (picture?.name === 'picture' ? elementsIn(picture) : [])
    .filter((source) => source.name === 'source' && !source.attribs.media?.includes('dark'))
    .flatMap((source) => candidates(source.attribs.srcset ?? source.attribs['data-srcset']));
  const sets = [...candidates(attribs.srcset), ...alternatives];
  // Where the real image comes later, `src` holds a placeholder.
  if (lazy.length) return [...lazy, ...sets];
  return attribs.src?.startsWith('data:') ? [...sets, ...plain(attribs.src)] : [...plain(attribs.src), ...sets];
}
