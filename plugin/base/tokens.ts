import { createCipheriv, createDecipheriv, createHmac, hkdfSync, timingSafeEqual } from 'node:crypto';

const IV_BYTES = 16;

/** Signs and seals short values. Each `purpose` has keys of its own, so that no token can stand in for another. */
export class Tokens {
  readonly #secret: string;
  readonly #keys = new Map<string, Buffer>();

  constructor(secret: string) {
    this.#secret = secret;
  }

  /** 128 bits, in hex. */
  sign(purpose: string, text: string): string {
    return this.#mac(purpose, Buffer.from(text)).toString('hex');
  }

  /** Encrypts and authenticates. The MAC serves as the IV (as in RFC 5297), so one value always gives one token. */
  seal(purpose: string, value: unknown): string {
    const plain = Buffer.from(JSON.stringify(value));
    const iv = this.#mac(purpose, plain);
    const sealed = createCipheriv('aes-256-ctr', this.#key(`${purpose}/cipher`), iv).update(plain);
    return Buffer.concat([iv, sealed]).toString('base64url');
  }

  /** The value that was sealed, or nothing if the token is not ours. */
  unseal<Value>(purpose: string, token: string): Value | undefined {
    const bytes = Buffer.from(token, 'base64url');
    if (bytes.length <= IV_BYTES) return undefined;
    const iv = bytes.subarray(0, IV_BYTES);
    const plain = createDecipheriv('aes-256-ctr', this.#key(`${purpose}/cipher`), iv).update(bytes.subarray(IV_BYTES));
    return timingSafeEqual(iv, this.#mac(purpose, plain)) ? JSON.parse(plain.toString()) : undefined;
  }

  #mac(purpose: string, bytes: Buffer): Buffer {
    return createHmac('sha256', this.#key(purpose)).update(bytes).digest().subarray(0, IV_BYTES);
  }

  #key(purpose: string): Buffer {
    const key = this.#keys.get(purpose) ?? Buffer.from(hkdfSync('sha256', this.#secret, '', purpose, 32));
    this.#keys.set(purpose, key);
    return key;
  }
}
