// Run where the package has been installed: mounts it, loads a screen and its script, and sends a page.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const express = require('express');
const { createPagepost, folderHost, memoryTransport } = require('pagepost');

async function main() {
  const transport = memoryTransport();
  const pagepost = await createPagepost({
    host: folderHost({ dir: 'wiki', user: () => 'sam@example.test' }),
    baseUrl: 'https://wiki.example.test',
    from: 'wiki@example.test',
    transports: { memory: { type: 'custom', transport } },
  });
  const server = express().use('/email', pagepost.router).listen(0, '127.0.0.1');
  await once(server, 'listening');
  for (const path of ['compose?page=Newsletter', 'assets/main.js', 'mailbox']) {
    assert.equal((await fetch(`http://127.0.0.1:${server.address().port}/email/${path}`)).status, 200, path);
  }
  await pagepost.send({ page: 'Newsletter', groups: ['members'], records: 'Person' });
  await pagepost.drain();
  assert.equal(transport.messages.length, 7);
  await pagepost.close();
  server.close().closeAllConnections();
}

main();
