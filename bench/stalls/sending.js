import { openSite } from '../../test/support/pagepost.js';
import { addresses, fileOf } from '../../test/support/scratch.js';

const MB = 1024 * 1024;
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));
const repeated = (bytes, text) => text.repeat(Math.floor(bytes / text.length));

const SECTION = `## Race\n\nDear {name|sailor}, the **tide** turns at noon. See [[News]] and <b>the rules</b>. %%Check%%\n\n> [!tip] Wind\n> - Reef early :sailboat:\n\n`;

const table = (columns, rows) =>
  [
    ['email', ...numbered(columns, (column) => `field number ${column}`)],
    ...addresses(rows).map((email) => [email, ...numbered(columns, String)]),
  ].join('\n');

export async function sendingStalls({ scope }, measure) {
  const files = {
    'Long.md': repeated(100_000, SECTION),
    'Longest.md': repeated(2.5 * MB, SECTION),
    'Blocks.md': numbered(
      500,
      (block) => `{#if ${numbered(40, (one) => `field number 1 = ${block * one}`).join(' or ')}}x{/if}`,
    ).join('\n\n'),
    'Fields.md': numbered(2000, (number) => `{field nomber ${number}}`).join('\n\n'),
  };
  const { pagepost, as } = await openSite(scope, { files, mode: 'block', limits: { renderSeconds: 600 } });
  async function draft(form) {
    const { counts, error } = await as('ada').api('/drafts', { page: 'News', to: 'a@example.test', ...form });
    return error ? `refused: ${error.message.slice(0, 60)}` : `${counts.recipients} recipients`;
  }
  const queue = (request) =>
    pagepost.send({ page: 'News', ...request }).then(
      ({ counts }) => `${counts.skipped} queued`,
      (error) => `refused: ${error.message.slice(0, 60)}`,
    );
  async function upload(name, content) {
    const body = new FormData();
    body.set('csrf', await as('ada').csrf());
    body.set('file', new Blob([content]), name);
    return (await (await as('ada').get('/api/uploads', { method: 'POST', body })).json()).uploads[0].id;
  }
  // The first use loads code, which happens once in a process's life.
  await draft({ file: await upload('first.csv', table(2, 2)) });

  await measure('A Markdown page of 100 kB', () => draft({ page: 'Long' }));
  await measure('A Markdown page that gives 5 MB of HTML', () => draft({ page: 'Longest' }));
  await measure('A message of 100,000 characters', () => draft({ message: repeated(100_000, SECTION) }));
  for (const count of [3000, 380_000]) {
    const to = addresses(count).join(', ');
    await measure(`A typed list of ${count.toLocaleString('en')}`, () => draft({ to }));
  }
  for (const [label, page, content] of [
    ['A file of 3,000 rows', 'News', table(10, 3000)],
    ['A file of 3,000 columns and 1,000 rows', 'News', table(3000, 1000)],
    ['500 conditions of 40 comparisons, for 300 rows', 'Blocks', table(10, 300)],
    ['2,000 misspelt fields against 300 columns', 'Fields', table(300, 10)],
  ]) {
    const file = await upload('list.csv', content);
    await measure(label, () => draft({ page, file }));
  }
  for (const count of [2_000_000, 2_000_001]) {
    const file = fileOf('list.txt', `${addresses(count).join('\n')}\n`);
    await measure(`A file of ${count.toLocaleString('en')} addresses`, () => queue({ file }));
  }
  const path = fileOf('large.bin', Buffer.alloc(50 * MB));
  await measure('An attachment of 50 MB', () => queue({ to: 'a@example.test', attachments: [{ path }] }));
}
