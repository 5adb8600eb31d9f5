import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { listen } from './scratch.js';

const USUAL = { greeting: '220 Ready', EHLO: '250 Hello', DATA: '354 Go on', QUIT: '221 Bye' };

/**
 * An SMTP server that misbehaves on request. `behave(stage, recipient, session)` may give `drop`, `stall` or a reply. The
 * stages are `greeting`, the commands, `body` (at a message's first line) and `dot`, where the message counts as accepted
 * unless it is refused. `session` has the envelope's `sender`, the message's `text`, and how many this connection has
 * had `accepted`. `chunks` is what the client has sent, as it arrived.
 *
 * With `pipelining` it offers that, and refuses a command that follows a refused one, unless it is `lax`.
 */
export async function startUnrulySmtp(t, behave, { pipelining, lax } = {}) {
  const accepted = [];
  const chunks = [];
  const usualReplies = { ...USUAL, ...(pipelining && { EHLO: '250-Hello\r\n250 PIPELINING' }) };
  const server = createServer((socket) => {
    let recipient;
    let isInBody = false;
    let isRefused = false;
    const session = { sender: '', text: '', accepted: 0 };
    function answer(stage, usual = usualReplies[stage] ?? '250 Ok') {
      const isOutOfSequence = isRefused && !lax && ['RCPT', 'DATA'].includes(stage);
      const reply = isOutOfSequence ? '503 Bad sequence' : (behave(stage, recipient, session) ?? usual);
      isRefused = ['MAIL', 'RCPT'].includes(stage) && /^[45]/.test(reply);
      if (stage === 'dot' && !/^[45]/.test(reply)) {
        accepted.push(recipient);
        session.accepted++;
      }
      if (stage === 'DATA') isInBody = !/^[45]/.test(reply);
      if (reply === 'drop') socket.destroy();
      else if (reply === 'stall') lines.removeAllListeners('line');
      else if (reply) socket.write(`${reply}\r\n`);
    }
    const lines = createInterface({ input: socket.on('error', () => {}), crlfDelay: Infinity }).on('error', () => {});
    lines.on('line', (line) => {
      if (socket.destroyed) return;
      if (isInBody && line === '.') {
        isInBody = false;
        answer('dot');
      } else if (isInBody) {
        if (!session.text) answer('body', '');
        session.text += `${line}\n`;
      } else {
        recipient = /^RCPT TO:<(.*?)>/.exec(line)?.[1] ?? recipient;
        session.sender = /^MAIL FROM:<(.*?)>/.exec(line)?.[1] ?? session.sender;
        session.text = '';
        answer(line.slice(0, 4));
      }
    });
    socket.setNoDelay().on('data', (chunk) => chunks.push(String(chunk)));
    answer('greeting');
  });
  return { accepted, chunks, url: `smtp://127.0.0.1:${await listen(t, server)}` };
}
