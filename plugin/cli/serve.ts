import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { clauseOf, systemCodeOf } from '../base/error.js';
import { badOption } from '../base/option-file.js';
import { type CommandContext, type Define, DONE } from './command.js';
import type { SiteFlags } from './site/index.js';

const USUAL_PORT = 3000;

async function listen(server: Server, port: string | undefined): Promise<number> {
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 65536))
    throw badOption('--port', 'expected a number up to 65535');
  try {
    await once(server.listen(Number(port ?? USUAL_PORT), '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined) return listen(server, '0');
    throw badOption('--port', systemCodeOf(error) === 'EADDRINUSE' ? `port ${port} is in use` : clauseOf(error), error);
  }
}

async function serve(run: CommandContext<SiteFlags & { port?: string }>): Promise<number> {
  const { openSite } = await import('./site/index.js');
  const stopped = run.interrupted();
  const server = createServer();
  const origin = `http://127.0.0.1:${await listen(server, run.flags.port)}`;
  try {
    const opening = openSite(run, origin);
    server.on('request', (request, response) =>
      opening.then(
        ({ server: handle }) => handle(request, response),
        () => response.destroy(),
      ),
    );
    const { app, url, signIn } = await opening;
    for (const caveat of app.getCaveats(THE_OPERATOR).caveats) run.output.note(caveat);
    await run.output.result({ url, signInUrl: signIn?.url }, () => [
      signIn ? `Open this link to sign in as ${signIn.name}:\n\n  ${signIn.url}\n` : `Listening at ${url}`,
      'Press Ctrl+C to stop.',
    ]);
    await stopped;
    server.close();
    await app.close();
    return DONE;
  } finally {
    server.close().closeAllConnections();
  }
}

export function addServe(program: Command, define: Define): void {
  const command = program
    .command('serve')
    .description('show a folder as a wiki with Pagepost at /email, or serve Pagepost beside a MediaWiki')
    .option('--port <n>', `default: ${USUAL_PORT}, or any free port if that is taken`)
    .option('--user <name>', 'whom the link signs in; default: the first user who may send')
    .option('--user-header <name>', 'take the user from this header, which a trusted proxy sets');
  define(command, serve);
}
