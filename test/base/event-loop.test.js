import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { within } from '#plugin/base/event-loop.js';

const HOUR = 3_600_000;

test('a wait with a limit gives what comes in time, and nothing for what does not', async () => {
  assert.equal(await within(HOUR, Promise.resolve('at once')), 'at once');
  assert.equal(await within(HOUR, setImmediate('later')), 'later');
  await assert.rejects(within(HOUR, Promise.reject(new Error('refused'))), /refused/);
  assert.equal(await within(1, new Promise(() => {})), undefined);
});
