import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import dnsPacket from 'dns-packet';
import { cleanUp } from './scratch.js';

/** A name server on loopback with these TXT records. It gives the option `dnsServers`. */
export async function startDns(t, records) {
  const socket = createSocket('udp4', (query, { port, address }) => {
    const { id, questions } = dnsPacket.decode(query);
    const [{ name }] = questions;
    const answers = [records[name.toLowerCase()] ?? []]
      .flat()
      .map((text) => ({ type: 'TXT', name, data: text.match(/.{1,255}/g) }));
    socket.send(
      dnsPacket.encode({ id, type: 'response', flags: answers.length ? 0 : 3, questions, answers }),
      port,
      address,
    );
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  cleanUp(t, () => socket.close());
  return [`127.0.0.1:${socket.address().port}`];
}
