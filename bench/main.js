// `npm run bench` runs the comparisons with a script. `npm run bench -- all` runs everything, and other names run those alone.
// `npm run bench -- fidelity DIR [PAGE…]` scores a folder of pages.
import { cpus, totalmem } from 'node:os';
import { startMariadb } from '../test/support/mariadb.js';
import { cleanUp } from '../test/support/scratch.js';
import { distant } from './distant.js';
import { fidelity } from './fidelity/report.js';
import { show, watchTheft, withScope } from './measure.js';
import { conditions, filtering } from './personal.js';
import { attachment, folder, lists, memory, pages, queueing } from './scale.js';
import { idle, mailbox, preview } from './screens.js';
import { startSink } from './sink.js';
import { stalls } from './stalls/index.js';
import { click, single } from './start.js';
import { light, signed, throughput } from './throughput.js';
import { mediawiki, workers } from './workers.js';

const USUAL = { distant, throughput, light, single, click };
const BENCHMARKS = {
  ...USUAL,
  signed,
  conditions,
  filtering,
  queueing,
  folder,
  lists,
  memory,
  attachment,
  pages,
  preview,
  idle,
  workers,
  mailbox,
  mediawiki,
  stalls,
};

async function measure(names) {
  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`,
  );
  for (const name of names) {
    if (!BENCHMARKS[name])
      throw new Error(`There is no benchmark "${name}". There are: ${Object.keys(BENCHMARKS).join(', ')}.`);
    console.log(name);
    const stolen = watchTheft();
    await withScope(async (scope) => {
      let starting;
      cleanUp(scope, async () => (await starting)?.kill());
      function mariadb() {
        starting ??= startMariadb();
        return starting;
      }
      await BENCHMARKS[name]({ scope, mariadb, sink: await startSink(scope) });
    });
    show('CPU time that the hypervisor withheld meanwhile', 100 * stolen(), '%');
  }
}

const [first, ...others] = process.argv.slice(2);
if (first === 'fidelity') await fidelity(...others);
else if (!first) await measure(Object.keys(USUAL));
else await measure(first === 'all' ? Object.keys(BENCHMARKS) : [first, ...others]);
