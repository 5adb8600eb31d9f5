import { buffer } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { listen, until } from './scratch.js';

/** An error that smtp-server sends as this reply. */
export function refusal(reply) {
  return Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) });
}

export const parseMail = (raw) => simpleParser(raw, { keepCidLinks: true, skipHtmlToText: true, skipTextToHtml: true });

/**
 * A real SMTP server. `server.refuse(address)` may give a reply to refuse a recipient with, and `server.accepting(message)`
 * is awaited before each message is acknowledged. Both can be changed while it runs.
 */
export async function startSmtp(t, { refuse, accepting, ...options } = {}) {
  const server = { messages: [], tried: [], connections: 0, refuse, accepting };
  const smtp = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    onConnect(_session, done) {
      server.connections++;
      done();
    },
    onRcptTo({ address }, _session, done) {
      server.tried.push(address);
      const reply = server.refuse?.(address);
      done(reply ? refusal(reply) : null);
    },
    async onData(stream, { envelope, user, secure, id, hostNameAppearsAs }, done) {
      const { mailFrom, rcptTo } = envelope;
      const message = {
        from: mailFrom.address,
        to: rcptTo.map(({ address }) => address),
        mailFrom,
        rcptTo,
        user,
        secure,
        connection: id,
        ehlo: hostNameAppearsAs,
      };
      message.raw = await buffer(stream).catch(() => undefined);
      if (!message.raw) return;
      const number = server.messages.push(message);
      await server.accepting?.(message);
      done(null, `Ok: queued as QID${String(number).padStart(5, '0')}`);
    },
    ...options,
  }).on('error', () => {});
  server.port = await listen(t, smtp.server);
  server.url = `smtp://127.0.0.1:${server.port}`;
  server.recipients = () => server.messages.flatMap(({ to }) => to).sort();
  server.mailTo = async (address) =>
    parseMail((await until(() => server.messages.findLast(({ to }) => to.includes(address)))).raw);
  return server;
}
