import type { Socket } from 'node:net';
import type SmtpConnection from 'nodemailer/lib/smtp-connection';
import { english } from '../../base/i18n.js';

/** The private parts of nodemailer that are used here, which is why package.json pins its version. */
const LISTENERS = {
  data: '_onSocketData',
  error: '_onSocketError',
  close: '_onSocketClose',
  end: '_onSocketEnd',
  timeout: '_onSocketTimeout',
};

/** Takes the socket from a connection that nodemailer has opened, secured and logged in. nodemailer hears no more of it. */
export function takeSocket(smtp: SmtpConnection): Socket {
  const socket = smtp._socket;
  if (!socket || socket.destroyed) throw new Error(english('Connection closed unexpectedly'));
  for (const [event, name] of Object.entries(LISTENERS)) {
    const listener = Reflect.get(smtp, name);
    if (!socket.listeners(event).includes(listener))
      throw new Error(
        `The installed nodemailer has no ${name} on its socket. Install the version that Pagepost names.`,
      );
    socket.off(event, listener);
  }
  return socket;
}
