// Thunderbird translates the headings of its export, but the columns are always in the same order.

export const THUNDERBIRD = { given: 0, family: 1, displayName: 2, addresses: [4, 5] };

/** Where "Custom 1" to "Custom 4" start, without and with the column "Screen Name". */
const CUSTOM_COLUMNS = [31, 32];

export function isThunderbirdExport(headings: string[]): boolean {
  return CUSTOM_COLUMNS.some((start) => {
    const first = headings[start] ?? '';
    const areNumbered = [2, 3, 4].every((number) => headings[start + number - 1] === first.replace('1', `${number}`));
    return /^\D*1\D*$/.test(first) && areNumbered && headings.length <= start + 6;
  });
}
