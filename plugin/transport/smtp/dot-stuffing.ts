import type { Readable, Transform } from 'node:stream';

const DOT = Buffer.from('.');
const LINE_END = 0x0a;

/** Doubles the dot at the start of a line (RFC 5321, 4.5.2). `atLineStart` is about the chunk's first byte. */
function stuffDots(chunk: Buffer, atLineStart: boolean): Buffer {
  const parts: Buffer[] = atLineStart && chunk[0] === DOT[0] ? [DOT] : [];
  let from = 0;
  for (let at = chunk.indexOf('\n.'); at >= 0; at = chunk.indexOf('\n.', from)) {
    parts.push(chunk.subarray(from, at + 1), DOT);
    from = at + 1;
  }
  return parts.length ? Buffer.concat([...parts, chunk.subarray(from)]) : chunk;
}

/**
 * nodemailer pipes a message through a transform that looks at every byte, which is a third of the cost of sending.
 * Our messages have nothing but CRLF line ends and end in one, so that transform is given a quicker way to do its job.
 */
export function withQuickStuffing(message: Readable): Readable {
  const pipe = message.pipe.bind(message);
  let atLineStart = true;
  const quick: Pick<Transform, '_transform' | '_flush'> = {
    _transform(chunk: Buffer, _encoding, done) {
      const stuffed = stuffDots(chunk, atLineStart);
      atLineStart = chunk.at(-1) === LINE_END;
      done(null, stuffed);
    },
    _flush: (done) => done(null, atLineStart ? '.\r\n' : '\r\n.\r\n'),
  };
  return Object.assign(message, { pipe: (transform: Transform) => pipe(Object.assign(transform, quick)) });
}
