import { dkimKey } from '../test/support/dkim.js';
import { SERVER_NAME } from '../test/support/mariadb.js';
import { compare, pagepost, script } from './compare.js';
import { show, timeProcess, times } from './measure.js';
import { postfixTool, startLightSink } from './sink.js';
import { makeWiki } from './workload.js';

const MESSAGES = Number(process.env.BENCH_MESSAGES ?? 10_000);
/** The slow ways send fewer, which costs them under 5% in start-up. */
const SHARE = { careful: 0.5, plain: 0.1 };

function smtpSource(port) {
  const { program, env } = postfixTool('smtp-source');
  const flags = ['-d', '-s', '4', '-m', String(MESSAGES)];
  return (_list, size) => timeProcess(program, [...flags, '-l', String(Math.round(size)), `127.0.0.1:${port}`], env);
}

/** `others` gives further senders to compare. */
async function measure({ sink, mariadb }, dkim, others = () => []) {
  const setup = { wiki: await makeWiki(), port: sink.port, dkim };
  const onServer = async () => ({ database: await (await mariadb()).newDatabase() });
  const results = await compare(sink, [
    ['the careful script', MESSAGES * SHARE.careful, script(setup)],
    ['Pagepost on SQLite', MESSAGES, pagepost(setup)],
    [`Pagepost on ${SERVER_NAME}`, MESSAGES, pagepost(setup, onServer)],
    ...others(setup),
  ]);
  for (const { name, rate, bytes, serverBusy } of results) {
    const remark = `${times(rate, results[0].rate)} careful, server ${Math.round(100 * serverBusy)}% busy`;
    show(name, rate, 'msg/s', `${remark}, ${Math.round(bytes / 1000)} kB`);
  }
}

const slowestAndFastest = (setup) => [
  ['the plain way', MESSAGES * SHARE.plain, script(setup, 'plain')],
  ['smtp-source, which never signs', MESSAGES, smtpSource(setup.port)],
];

export const throughput = (servers) => measure(servers, undefined, slowestAndFastest);

export const signed = (servers) => measure(servers, dkimKey().dkim, slowestAndFastest);

/** Tells Pagepost's own limit from that of smtp-sink. */
export const light = async ({ scope, mariadb }) => measure({ mariadb, sink: await startLightSink(scope) });
