// An SMTP server that discards all mail as smtp-sink does, but finds a message's end with one search.
import { createServer } from 'node:net';

const END = '\r\n.\r\n';
const REPLIES = { EHLO: '250-sink\r\n250 PIPELINING', DATA: '354 Go ahead', QUIT: '221 Bye' };
const totals = { messages: 0, bytes: 0 };

function converse(socket) {
  let pending = Buffer.alloc(0);
  let isInMessage = false;

  /** Takes the next command or message from `pending`, and gives its reply if it is whole. */
  function nextReply() {
    const ending = isInMessage ? END : '\r\n';
    const at = pending.indexOf(ending);
    if (at < 0) {
      if (isInMessage) pending = pending.subarray(-END.length);
      return undefined;
    }
    const verb = isInMessage ? '' : pending.toString('latin1', 0, 4);
    if (isInMessage) totals.messages++;
    pending = pending.subarray(at + ending.length);
    isInMessage = verb === 'DATA';
    return REPLIES[verb] ?? '250 Ok';
  }

  socket.on('error', () => socket.destroy());
  socket.on('data', (chunk) => {
    totals.bytes += chunk.length;
    pending = pending.length ? Buffer.concat([pending, chunk]) : chunk;
    let replies = '';
    for (let reply = nextReply(); reply; reply = nextReply()) replies += `${reply}\r\n`;
    if (replies) socket.write(replies);
  });
  socket.write('220 sink\r\n');
}

const server = createServer({ noDelay: true }, converse).listen(0, '127.0.0.1', () => process.send(server.address()));
process.on('message', () => process.send(totals));
process.on('disconnect', () => process.exit());
