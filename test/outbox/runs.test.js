import assert from 'node:assert/strict';
import { test } from 'node:test';
import { conclude, noteDoubt } from '#plugin/outbox/worker/runs.js';

const MINUTE = 60_000;
const doubt = { weight: 'plain', signature: '550 Nein', fault: 'refusal', isAboutContent: false };

/** The minute at which a mailing is paused, if it is refused every quarter of an hour. */
function minuteOfPause(standing) {
  const runs = new Map();
  for (let now = MINUTE; now < 3000 * MINUTE; now += 15 * MINUTE) {
    noteDoubt(runs, { mailingId: 'a', position: 1, claimedAt: now }, doubt, '550 Nein', now);
    const pause = conclude(runs, 'a', runs.get('a'), standing, now);
    if (pause) return [pause.code, (now - MINUTE) / MINUTE];
  }
}

test('a mailing that is always refused outlasts an hourly limit, or a daily one if it has begun, and then is paused', () => {
  assert.deepEqual(minuteOfPause({ sent: 0 }), ['refused-for-long', 90]);
  assert.deepEqual(minuteOfPause({ sent: 1 }), ['refused-for-long', 26 * 60 + 15]);
});
