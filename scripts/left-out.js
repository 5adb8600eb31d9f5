// Keeps what `npm run test:quick` leaves out from filling its report, and says it in one line instead.
import { LEFT_OUT } from '../test/support/scratch.js';

/** Passes on the test runner's events, except those of tests that were left out. It adds their needs to `programs`. */
export async function* hideLeftOut(events, programs) {
  // Only the event that follows a test's start says whether it was skipped.
  let start;
  for await (const event of events) {
    const reason = event.type === 'test:pass' && event.data.skip;
    const isLeftOut = typeof reason === 'string' && reason.startsWith(LEFT_OUT);
    if (isLeftOut) {
      programs.add(reason.slice(LEFT_OUT.length));
      start = undefined;
    } else if (['test:start', 'test:pass', 'test:fail'].includes(event.type)) {
      if (start) yield start;
      start = event.type === 'test:start' ? event : undefined;
      if (!start) yield event;
    } else {
      yield event;
    }
  }
}

export function describeLeftOut(programs, slowFiles) {
  const parts = [
    programs.size && `the tests that need ${[...programs].sort().join(', ')}`,
    slowFiles.length && `the slow files ${slowFiles.map(({ path }) => path).join(', ')}`,
  ].filter(Boolean);
  return parts.length ? `Left out: ${parts.join('; ')}. \`npm test\` runs them.` : 'Nothing was left out.';
}
