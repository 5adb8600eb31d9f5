import { type Element, isTag, isText } from 'domhandler';
import { setChildren } from './dom.js';
import { changeStyle, pixels, styleOf } from './style.js';

const FEWEST_BOXES = 3;

function offset(box: Element, side: 'top' | 'left'): number | undefined {
  const length = styleOf(box).get(side);
  return length?.startsWith('-') ? 0 : pixels(length);
}

/** Layout programs place each box by its coordinates, and write them in the order in which they were drawn. */
export function sortPlacedBoxes(parent: Element): void {
  const boxes = parent.children.filter(isTag);
  const isPlaced = (box: Element): boolean =>
    styleOf(box).get('position') === 'absolute' && offset(box, 'top') !== undefined;
  if (boxes.length < FEWEST_BOXES || !boxes.every(isPlaced)) return;
  if (parent.children.some((child) => isText(child) && child.data.trim())) return;
  const places = boxes.map((box) => ({ box, top: offset(box, 'top') ?? 0, left: offset(box, 'left') ?? 0 }));
  places.sort((a, b) => a.top - b.top || a.left - b.left);
  for (const box of boxes) changeStyle(box, { display: 'block' });
  setChildren(
    parent,
    places.map(({ box }) => box),
  );
}
