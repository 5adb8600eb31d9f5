import type { RecipientList } from '../audience/recipient-list.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { Cases } from '../base/text/cases.js';
import { someOf } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import type { Page } from '../host/host.js';
import { fill, partsOf } from '../letter/fill.js';
import type { Letter } from '../letter/letter.js';
import { Personaliser } from '../letter/personalise.js';
import type { Values } from '../letter/template.js';
import { type BranchCount, BranchCounter } from './branches.js';
import { Coverage, type FieldCoverage } from './coverage.js';
import { intendedDomain } from './domain-typos.js';

/** Gmail clips near 102 kB, and sometimes a little sooner. */
const CLIP_BYTES = 100_000;
const EXAMPLES = 3;

/** Of a letter with conditional text, this many different copies are weighed. */
const MOST_WEIGHED = 20;

function clipping({ html }: Letter, copies: Values[]): Warning[] {
  const bytes = Math.max(...copies.map((values) => Buffer.byteLength(fill(html ?? [], values))));
  if (bytes <= CLIP_BYTES) return [];
  const message = t(
    'With its styles inlined, the mail is {size} kB. Gmail shows about 102 kB and hides the rest. Shorten the page, or choose a plainer stylesheet.',
    { size: Math.round(bytes / 1000) },
  );
  return [{ code: 'gmail-clip', message }];
}

function differingRows({ differingRows: cases }: RecipientList): Warning[] {
  const message = t(
    'Several rows have the same address and other values, and only the first is mailed: {examples}. You can send one copy for each row instead (option "eachRow").',
    { examples: String(cases) },
  );
  return cases.count ? [{ code: 'rows-differ', message }] : [];
}

function duplicateRecords(recipientList: RecipientList): Warning[] {
  const duplicates = recipientList.records.duplicates(EXAMPLES);
  const examples = duplicates.map(({ email, title, duplicate }) =>
    t('{email} ("{title}" and "{duplicate}")', { email, title, duplicate }),
  );
  const message = t(
    'Two records hold the same address, and the first is used: {examples}. You can send one copy for each record instead (option "eachRow").',
    { examples: someOf(examples, duplicates[0]?.total) },
  );
  return duplicates.length ? [{ code: 'record-duplicate', message }] : [];
}

/** What the sender should know about this letter going to these people. */
export async function preflight(
  page: Page,
  letter: Letter,
  recipientList: RecipientList,
): Promise<{ fields: FieldCoverage[]; branches: BranchCount[]; outsiders: number; warnings: Warning[] }> {
  const personaliser = await Personaliser.open(letter);
  const coverage = new Coverage(letter, personaliser.slots);
  const branches = new BranchCounter(letter);
  const copies = new Map<string, Values>([['', new Map()]]);
  const [typos, outsiders, untitled] = [new Cases(), new Cases(), new Cases()];
  for await (const entries of recipientList.entries()) {
    const intended = new Map<string, string | undefined>();
    for (const entry of entries) {
      const personal = personaliser.for(entry);
      coverage.add(entry, personal);
      branches.add(entry, personal.values);
      if (letter.blocks.length) {
        if (
          !partsOf(letter.subject, personal.values).some((part) =>
            typeof part === 'string' ? part.trim() : 'key' in part,
          )
        )
          untitled.add(entry.email);
        if (copies.size < MOST_WEIGHED) copies.set([...personal.values.keys()].join(), personal.values);
        await yieldToEventLoop();
      }
      const domain = entry.key.slice(entry.key.lastIndexOf('@') + 1);
      if (!intended.has(domain)) intended.set(domain, intendedDomain(domain));
      if (intended.get(domain)) typos.add(`${entry.email} (${intended.get(domain)}?)`);
      if (page.readers && !entry.mayRead) outsiders.add(entry.email);
    }
  }

  await yieldToEventLoop();
  const warnings = [
    ...coverage.warnings(),
    ...personaliser.tallies.flatMap((tally) => tally.warnings('branch')),
    ...clipping(letter, [...copies.values()]),
    ...duplicateRecords(recipientList),
    ...differingRows(recipientList),
  ];
  if (untitled.count)
    warnings.push({
      code: 'subject-empty',
      message: t('The subject is empty for {examples}. Give its block an {marker}.', {
        examples: String(untitled),
        marker: '{else}',
      }),
    });
  if (typos.count)
    warnings.push({
      code: 'domain-typo',
      message: t('These domains look like typing slips: {examples}.', { examples: String(typos) }),
    });
  if (outsiders.count) {
    const message = t(
      'The page is restricted, and {count, plural, one {# recipient} other {# recipients}} could not read it on the site: {examples}.',
      { count: outsiders.count, examples: String(outsiders) },
    );
    warnings.push({ code: 'page-restricted', message });
  }
  return { fields: coverage.fields(), branches: branches.counts, outsiders: outsiders.count, warnings };
}
