export const personNumber = (number) => ({
  Email: `member${number}@example.test`,
  Name: `Member ${number}`,
  Berth: `B${number % 400}`,
});

/** A host as one with a database would be: it streams a group of `count` members, each with a record. */
export function hostOf(count, html) {
  return {
    identify: () => ({ id: '1', name: 'Admin', groups: ['sysop'] }),
    page: (title) => ({ title, url: title, html }),
    groups: () => ['members'],
    recordTypes: () => ['Person'],
    async *members() {
      for (let number = 0; number < count; number++) yield { name: `user${number}`, email: personNumber(number).Email };
    },
    async *records() {
      for (let number = 0; number < count; number++) yield { title: `Person ${number}`, fields: personNumber(number) };
    },
  };
}
