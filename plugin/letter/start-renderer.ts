// The command line loads this before its bundle, so it imports nothing of ours.
import { type ChildProcess, fork } from 'node:child_process';

export function startRenderer(): ChildProcess {
  const child = fork(new URL('../bundles/renderer-main.cjs', import.meta.url), {
    // With this set, Node parses every root certificate as it starts. The renderer opens no connections.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    // A render makes much garbage, and a heap that has to grow first would be collected many times.
    execArgv: ['--max-old-space-size=2048', '--initial-old-space-size=64', '--min-semi-space-size=16'],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  // While it renders, the timer for its time limit keeps the host alive. An idle one must not.
  child.unref();
  child.channel?.unref();
  return child.on('error', () => child.kill('SIGKILL'));
}
