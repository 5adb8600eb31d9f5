import { dkimKey } from '../test/support/dkim.js';
import { SERVER_NAME } from '../test/support/mariadb.js';
import { compare, pagepost, script } from './compare.js';
import { show, timeProcess, times } from './measure.js';
import { postfixTool } from './sink.js';
import { makeWiki } from './workload.js';

const MESSAGES = Number(process.env.BENCH_MESSAGES ?? 10_000);
/** The slow ways send fewer, which costs them under 5% in start-up. */
const SHARE = { careful: 0.5, plain: 0.1 };

function smtpSource(port) {
  const { program, env } = postfixTool('smtp-source');
  const flags = ['-d', '-s', '4', '-m', String(MESSAGES)];
  return (_list, size) => timeProcess(program, [...flags, '-l', String(Math.round(size)), `127.0.0.1:${port}`], env);
}

async function measure({ sink, mariadb }, dkim) {
  const setup = { wiki: await makeWiki(), port: sink.port, dkim };
  const onServer = async () => ({ database: await (await mariadb()).newDatabase() });
  const results = await compare(sink, [
    ['the careful script', MESSAGES * SHARE.careful, script(setup)],
    ['the plain way', MESSAGES * SHARE.plain, script(setup, 'plain')],
    ['Pagepost on SQLite', MESSAGES, pagepost(setup)],
    [`Pagepost on ${SERVER_NAME}`, MESSAGES, pagepost(setup, onServer)],
    ['smtp-source, which never signs', MESSAGES, smtpSource(sink.port)],
  ]);
  const [careful, limit] = [results[0].rate, results.at(-1).rate];
  for (const { name, rate, bytes } of results) {
    const remark = `${times(rate, careful)} careful, ${Math.round((100 * rate) / limit)}% of the limit`;
    show(name, rate, 'msg/s', `${remark}, ${Math.round(bytes / 1000)} kB`);
  }
}

export const throughput = (servers) => measure(servers);

export const signed = (servers) => measure(servers, dkimKey().dkim);
