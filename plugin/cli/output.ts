const FLUSH_CHARACTERS = 64 * 1024;

/** Somebody else's text must not be able to steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '');
}

/** As `JSON.stringify`, where an async iterable, at the top or one level down, stands for a list too long to hold. */
async function* jsonPieces(value: unknown, depth = 0): AsyncGenerator<string> {
  let separator = '';
  if (Symbol.asyncIterator in Object(value)) {
    yield '[';
    for await (const item of value as AsyncIterable<unknown>) {
      yield separator + JSON.stringify(item);
      separator = ',';
    }
    yield ']';
  } else if (depth || Array.isArray(value)) {
    yield JSON.stringify(value ?? null);
  } else {
    yield '{';
    for (const [key, item] of Object.entries(value as object)) {
      yield `${separator}${JSON.stringify(key)}:`;
      yield* jsonPieces(item, 1);
      separator = ',';
    }
    yield '}';
  }
}

/** Results go to standard output, and remarks to standard error. */
export class Output {
  readonly wantsJson: boolean;

  constructor(wantsJson: boolean) {
    this.wantsJson = wantsJson;
  }

  note(text: string): void {
    process.stderr.write(`${printable(text)}\n`);
  }

  /** Prints `value` with --json, and otherwise the lines. */
  async result(value: object, lines: () => Iterable<string> | AsyncIterable<string>): Promise<void> {
    async function* ended(): AsyncGenerator<string> {
      for await (const line of lines()) yield `${printable(line)}\n`;
    }
    await (this.wantsJson ? this.json(value) : this.write(ended()));
  }

  async json(value: object): Promise<void> {
    await this.write(jsonPieces(value));
    await this.write(['\n']);
  }

  async write(pieces: Iterable<string> | AsyncIterable<string>): Promise<void> {
    let held = '';
    const flush = (): Promise<unknown> => new Promise((resolve) => process.stdout.write(held, resolve));
    for await (const piece of pieces) {
      held += piece;
      if (held.length < FLUSH_CHARACTERS) continue;
      await flush();
      held = '';
    }
    await flush();
  }
}
