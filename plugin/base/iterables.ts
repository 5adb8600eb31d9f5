export async function toArray<Item>(source: AsyncIterable<Item> | Iterable<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of source) items.push(item);
  return items;
}

/** The first `most` items, and whether there are more. */
export async function firstOf<Item>(
  source: AsyncIterable<Item>,
  most: number,
): Promise<{ items: Item[]; more: boolean }> {
  const items: Item[] = [];
  for await (const item of source) {
    if (items.length === most) return { items, more: true };
    items.push(item);
  }
  return { items, more: false };
}
