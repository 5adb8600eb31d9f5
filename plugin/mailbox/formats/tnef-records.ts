// The records of a winmail.dat ([MS-OXTNEF]). npm's one reader needs a file on disk, a logger and a command line.
import { t } from '../../base/i18n.js';

const SIGNATURE = 0x223e9f78;
const MULTIPLE = 0x1000;
const FIRST_NAMED_ID = 0x8000;
/** By type: object, 8-bit string, UTF-16 string and binary. */
const VARIABLE = [0x0d, 0x1e, 0x1f, 0x102];
/** The bytes of a fixed-size value, by type, where they are not 4. */
const SIZES: Record<number, number> = { 5: 8, 6: 8, 7: 8, 20: 8, 64: 8, 72: 16 };

export interface Property {
  isUtf16: boolean;
  bytes: Buffer;
}

class Cursor {
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.#rest = bytes;
  }

  get left(): number {
    return this.#rest.length;
  }

  take(length: number): Buffer {
    if (length > this.left) throw new Error(t('It is cut short'));
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  number(bytes: 2 | 4): number {
    return this.take(bytes).readUIntLE(0, bytes);
  }

  /** A value that follows its length, and is padded to a multiple of four bytes. */
  sized(): Buffer {
    const value = this.take(this.number(4));
    this.take(Math.min(-value.length & 3, this.left));
    return value;
  }
}

/** Each attribute is a level, an id, a type, a length, the data and a checksum. */
export function* attributesOf(file: Buffer): Generator<{ id: number; data: Buffer }> {
  const cursor = new Cursor(file);
  if (cursor.number(4) !== SIGNATURE) throw new Error(t('It does not start as such a file does'));
  cursor.take(2);
  // Some writers leave a line end after the last attribute.
  while (cursor.left > 2) {
    const id = cursor.take(5).readUInt16LE(1);
    yield { id, data: cursor.take(cursor.number(4)) };
    cursor.take(2);
  }
}

/** The strings and binary values in a list of MAPI properties, by id. */
export function propertiesOf(data: Buffer): Map<number, Property> {
  const cursor = new Cursor(data);
  const properties = new Map<number, Property>();
  for (let left = cursor.number(4); left > 0; left--) {
    const [flagged, id] = [cursor.number(2), cursor.number(2)];
    if (id >= FIRST_NAMED_ID) {
      cursor.take(16);
      if (cursor.number(4)) cursor.sized();
      else cursor.take(4);
    }
    const type = flagged & ~MULTIPLE;
    const isVariable = VARIABLE.includes(type);
    for (let values = isVariable || flagged & MULTIPLE ? cursor.number(4) : 1; values > 0; values--) {
      if (isVariable) properties.set(id, { isUtf16: type === 0x1f, bytes: cursor.sized() });
      else cursor.take(SIZES[type] ?? 4);
    }
  }
  return properties;
}
