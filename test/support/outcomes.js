import { until } from './scratch.js';

/** How many of a report's deliveries have each state and number of tries used, as in `{ 'sent 1': 3 }`. */
export function triesOf({ deliveries }) {
  const counts = {};
  for (const { state, attempts } of deliveries)
    counts[`${state} ${attempts}`] = (counts[`${state} ${attempts}`] ?? 0) + 1;
  return counts;
}

/** Waits until a mailing is done or paused, and gives its report. If that never happens, the error shows why. */
export async function whenStopped(report, id) {
  await until(async () => ['done', 'paused'].includes((await report(id)).state), 20).catch(async (cause) => {
    const last = await report(id);
    throw new Error(`The mailing goes on: ${JSON.stringify([triesOf(last), last.waiting])}`, { cause });
  });
  return report(id);
}
