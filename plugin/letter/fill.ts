// From a template to one recipient's text.
import { fillSlot, isSection, isSlot, type Section, type Slot, type Template, type Values } from './template.js';

type Prepared<Piece> =
  Exclude<Template[number], string | Section> | { fixed: Piece } | { when: string[]; inner: Prepared<Piece>[] };

const gets = ({ when }: Pick<Section, 'when'>, values: Values): boolean => when.some((key) => values.has(key));

/** As many line ends as the longer has, and then the indent of the line that follows. */
function joinGaps(first: string, second: string): string {
  if (!first) return second;
  const [before, after] = [first.split('\n'), second.split('\n')];
  const lineEnds = Math.max(before.length, after.length) - 1;
  return lineEnds ? '\n'.repeat(lineEnds) + (after.length > 1 ? after : before).at(-1) : ' ';
}

/** Encodes a template's fixed text once, and returns the function that gives one recipient's pieces. */
export function createFiller<Piece>(template: Template, encode: (text: string) => Piece): (values: Values) => Piece[] {
  const prepare = (parts: Template): Prepared<Piece>[] =>
    parts.map((part) => {
      if (typeof part === 'string') return { fixed: encode(part) };
      return isSection(part) ? { when: part.when, inner: prepare(part.parts) } : part;
    });
  const prepared = prepare(template);
  const encodedGaps = new Map<string, Piece>();

  return (values) => {
    const pieces: Piece[] = [];
    const numbers: Record<number, number> = {};
    let gap = '';
    function endGap(): void {
      if (gap && !encodedGaps.has(gap)) encodedGaps.set(gap, encode(gap));
      if (gap && pieces.length) pieces.push(encodedGaps.get(gap) as Piece);
      gap = '';
    }
    function add(part: Prepared<Piece>): void {
      if ('when' in part) {
        if (gets(part, values)) part.inner.forEach(add);
      } else if ('gap' in part) gap = joinGaps(gap, part.gap);
      else {
        endGap();
        if ('list' in part) numbers[part.list] = (numbers[part.list] ?? part.start - 1) + 1;
        pieces.push(
          'fixed' in part ? part.fixed : encode('list' in part ? String(numbers[part.list]) : fillSlot(part, values)),
        );
      }
    }
    prepared.forEach(add);
    endGap();
    return pieces;
  };
}

export function fill(template: Template, values: Values): string {
  return createFiller(template, String)(values).join('');
}

/** The texts and slots that someone gets. Without `values`, those of every branch. */
export function partsOf(template: Template, values?: Values, found: Template = []): Template {
  for (const part of template) {
    if (!isSection(part)) found.push(part);
    else if (!values || gets(part, values)) partsOf(part.parts, values, found);
  }
  return found;
}

export function slotsOf(template: Template, values?: Values): Slot[] {
  return partsOf(template, values).filter(isSlot);
}

/** The template with only the parts that `keep` picks, each still in its sections. */
export function reduceTo(template: Template, keep: (part: Template[number]) => boolean): Template {
  return template.flatMap((part): Template => {
    if (!isSection(part)) return keep(part) ? [part] : [];
    const parts = reduceTo(part.parts, keep);
    return parts.length ? [{ when: part.when, parts }] : [];
  });
}
