import { Parser } from 'htmlparser2';
import { yieldToEventLoop } from '../../base/event-loop.js';

/** Tag and attribute names come without their namespace prefix, which differs from one writer to the next. */
export interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(tag: string): void;
}

/** Feeds a document to `handlers`, pausing after each piece so that the caller can take what they have gathered. */
export type MarkupSource = (handlers: XmlHandlers) => AsyncGenerator<void>;

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

export async function* parsePieces(
  pieces: Iterable<string> | AsyncIterable<string>,
  handlers: XmlHandlers,
  language: 'xml' | 'html' = 'xml',
): AsyncGenerator<void> {
  const parser = new Parser(
    {
      onopentag(tag, attributes) {
        for (const name in attributes) if (name.includes(':')) attributes[local(name)] ??= attributes[name] ?? '';
        handlers.open?.(local(tag), attributes);
      },
      ontext: (text) => handlers.text?.(text),
      onclosetag: (tag) => handlers.close?.(local(tag)),
    },
    { xmlMode: language === 'xml' },
  );
  for await (const piece of pieces) {
    parser.write(piece);
    yield;
    await yieldToEventLoop();
  }
  parser.end();
  yield;
}
