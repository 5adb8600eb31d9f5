/**
 * For an object literal that is made for each item of a batch. If V8 finds a literal's first objects all alive at a
 * collection, it puts every later one in the old generation, and a long list then takes 70 MB more. A copy is spared that.
 */
export function shortLived<Item extends object>(literal: Item): Item {
  return Object.assign({}, literal);
}
