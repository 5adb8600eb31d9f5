import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { listen } from './scratch.js';

const USUAL = { greeting: '220 Ready', EHLO: '250 Hello', DATA: '354 Go on', QUIT: '221 Bye' };

/**
 * An SMTP server that misbehaves on request. `behave(stage, recipient, session)` may give `drop`, `stall` or a reply. The
 * stages are `greeting`, the commands, `body` (at a message's first line) and `dot`, where the message counts as accepted
 * unless it is refused. `session` has the envelope's `sender`, the message's `text`, and how many this connection has
 * had `accepted`.
 */
export async function startUnrulySmtp(t, behave) {
  const accepted = [];
  const server = createServer((socket) => {
    let recipient;
    let isInBody = false;
    const session = { sender: '', text: '', accepted: 0 };
    function answer(stage, usual = USUAL[stage] ?? '250 Ok') {
      const reply = behave(stage, recipient, session) ?? usual;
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
    answer('greeting');
  });
  return { accepted, url: `smtp://127.0.0.1:${await listen(t, server)}` };
}
