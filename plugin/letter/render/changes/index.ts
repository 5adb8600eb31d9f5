import type { BlockStack } from '../block-stack.js';
import type { RenderJob, Tracked } from '../job.js';
import type { Mail } from '../layout.js';
import type { Marks } from '../marks.js';
import { gistOf, outlineOf, unitsIn } from './outline.js';
import { markChanges } from './page.js';

/** For a series: notes what the page says now, and marks how that differs from what it said before. */
export function trackChanges(
  { content }: Mail,
  { since, showsRemoved }: NonNullable<RenderJob['changes']>,
  subject: string,
  tools: { marks: Marks; stack: BlockStack },
): Tracked {
  const { marks } = tools;
  const [message, page] = content.map((part) => ({ part, units: unitsIn(part, marks) }));
  const units = page?.units ?? [];
  const outline = outlineOf(units, marks);
  const gist = marks.compile(`${subject}\t${gistOf([...(message?.units ?? []), ...units], marks)}`, 'text');
  if (since && page) markChanges(page.part, { units, outline }, { since, showsRemoved }, tools);
  return { outline, gist };
}
