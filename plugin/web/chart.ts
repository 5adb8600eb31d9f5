// Shapes for SVG, which takes its sizes from attributes and so needs no inline style.

import { showDuration } from '../base/text/wording.js';
import type { Counts } from '../database/tables.js';
import type { Point } from '../outbox/store/progress.js';

const OUTCOMES = ['sent', 'failed', 'unknown'] as const;

/** The parts of a bar that is 100 wide. Those who were skipped are not in it. */
export function progressBar(counts: Counts): {
  total: number;
  ended: number;
  parts: { state: string; x: number; width: number }[];
} {
  const ended = counts.sent + counts.failed + counts.unknown;
  const total = ended + counts.queued + counts.sending;
  let next = 0;
  const parts = OUTCOMES.filter((state) => counts[state]).map((state) => {
    const part = { state, x: next, width: (100 * counts[state]) / total };
    next += part.width;
    return part;
  });
  return { total, ended, parts };
}

/** Stacked areas in a box of 100 by 100, the one at the back first. There is no chart of less than a second. */
export function outcomeChart(
  points: Point[],
  total: number,
): { span: string; areas: { state: string; shape: string }[] } | undefined {
  const [from = 0, to = 0] = [points[0]?.at, points.at(-1)?.at];
  if (to - from < 1000 || !total) return undefined;
  const areas = OUTCOMES.map((state, layer) => {
    const edge = points.map((point) => {
      const height = OUTCOMES.slice(0, layer + 1).reduce((sum, outcome) => sum + point[outcome], 0);
      return `${((100 * (point.at - from)) / (to - from)).toFixed(2)},${(100 - (100 * height) / total).toFixed(2)}`;
    });
    return { state, shape: `${edge.join(' ')} 100,100` };
  });
  return {
    span: showDuration((to - from) / 1000),
    areas: areas.filter(({ state }) => points.some((point) => point[state])).reverse(),
  };
}
