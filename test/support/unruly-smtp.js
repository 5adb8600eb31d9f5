import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { listen } from './scratch.js';

const USUAL = { greeting: '220 Ready', EHLO: '250 Hello', DATA: '354 Go on', QUIT: '221 Bye' };

/**
 * An SMTP server that misbehaves on request. `behave(stage, recipient)` may give `drop`, `stall` or a reply. The stages
 * are `greeting`, the commands, `body` (at a message's first line) and `dot` (once it has been accepted).
 */
export async function startUnrulySmtp(t, behave) {
  const accepted = [];
  const server = createServer((socket) => {
    let recipient;
    let body;
    function answer(stage, usual = USUAL[stage] ?? '250 Ok') {
      const reply = behave(stage, recipient) ?? usual;
      if (reply === 'drop') socket.destroy();
      else if (reply === 'stall') lines.removeAllListeners('line');
      else if (reply) socket.write(`${reply}\r\n`);
    }
    const lines = createInterface({ input: socket.on('error', () => {}), crlfDelay: Infinity }).on('error', () => {});
    lines.on('line', (line) => {
      if (socket.destroyed) return;
      if (body && line === '.') {
        body = undefined;
        accepted.push(recipient);
        answer('dot');
      } else if (body) {
        if (!body.lines++) answer('body', '');
      } else {
        recipient = /^RCPT TO:<(.*?)>/.exec(line)?.[1] ?? recipient;
        if (line === 'DATA') body = { lines: 0 };
        answer(line.slice(0, 4));
      }
    });
    answer('greeting');
  });
  return { accepted, url: `smtp://127.0.0.1:${await listen(t, server)}` };
}
