import { list } from 'postcss';

const SIDED = /^(margin|padding|border)-(inline|block)(?:-(start|end))?(-\w+)?$/;

/** `margin-inline-start` and its kin as the left, right, top and bottom that mail clients know. */
export function physical(property: string, value: string, rightToLeft: boolean): [string, string][] {
  const [start, end] = rightToLeft ? ['right', 'left'] : ['left', 'right'];
  if (/^(text-align|float|clear)$/.test(property)) {
    return [[property, value.replace(/^(inline-)?start$/, start).replace(/^(inline-)?end$/, end)]];
  }
  const [, box, axis, edge, detail = ''] = SIDED.exec(property) ?? [];
  if (!box) return [[property.replace(/inline-size$/, 'width').replace(/block-size$/, 'height'), value]];

  const [first, second] = axis === 'inline' ? [start, end] : ['top', 'bottom'];
  if (edge) return [[`${box}-${edge === 'start' ? first : second}${detail}`, value]];
  const [one = value, other = one] = box === 'border' && !detail ? [value] : list.space(value);
  return [
    [`${box}-${first}${detail}`, one],
    [`${box}-${second}${detail}`, other],
  ];
}
