import type { RecipientList } from '../audience/recipient-list.js';
import { counted, someOf } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import type { Page } from '../host/host.js';
import type { Letter } from '../letter/letter.js';
import { fill } from '../letter/template.js';
import { Coverage, type FieldCoverage } from './coverage.js';
import { intendedDomain } from './domain-typos.js';

/** Gmail clips near 102 kB, and sometimes a little sooner. */
const CLIP_BYTES = 100_000;
const EXAMPLES = 3;

/** Counts cases, and keeps the first few to show. */
class Cases {
  count = 0;
  readonly #examples: string[] = [];

  add(example: string): void {
    if (this.count++ < EXAMPLES) this.#examples.push(example);
  }

  toString(): string {
    return someOf(this.#examples, this.count);
  }
}

function clipping({ html }: Letter): Warning[] {
  const bytes = Buffer.byteLength(fill(html ?? [], new Map()));
  if (bytes <= CLIP_BYTES) return [];
  const message = `With its styles inlined, the mail is ${Math.round(bytes / 1000)} kB. Gmail shows about 102 kB and hides the rest. Shorten the page, or choose a plainer stylesheet.`;
  return [{ code: 'gmail-clip', message }];
}

function duplicateRecords(recipientList: RecipientList): Warning[] {
  const duplicates = recipientList.duplicateRecords(EXAMPLES);
  const examples = duplicates.map(({ email, title, duplicate }) => `${email} ("${title}" and "${duplicate}")`);
  const message = `Two records hold the same address, and the first is used: ${someOf(examples, duplicates[0]?.total)}.`;
  return duplicates.length ? [{ code: 'record-duplicate', message }] : [];
}

/** What the sender should know about this letter going to these people. */
export async function preflight(
  page: Page,
  letter: Letter,
  recipientList: RecipientList,
): Promise<{ fields: FieldCoverage[]; warnings: Warning[] }> {
  const coverage = new Coverage(letter);
  const [typos, outsiders] = [new Cases(), new Cases()];
  for await (const entries of recipientList.entries()) {
    const intended = new Map<string, string | undefined>();
    for (const entry of entries) {
      coverage.add(entry);
      const domain = entry.key.slice(entry.key.lastIndexOf('@') + 1);
      if (!intended.has(domain)) intended.set(domain, intendedDomain(domain));
      if (intended.get(domain)) typos.add(`${entry.email} (${intended.get(domain)}?)`);
      if (page.readers && !entry.mayRead) outsiders.add(entry.email);
    }
  }

  const warnings = [...coverage.warnings(), ...clipping(letter), ...duplicateRecords(recipientList)];
  if (typos.count) warnings.push({ code: 'domain-typo', message: `These domains look like typing slips: ${typos}.` });
  if (outsiders.count) {
    const message = `The page is restricted, and ${counted(outsiders.count, 'recipient')} could not read it on the site: ${outsiders}.`;
    warnings.push({ code: 'page-restricted', message });
  }
  return { fields: coverage.fields(), warnings };
}
