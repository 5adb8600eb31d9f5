import { resolveAudience } from '#plugin/audience/resolve.js';
import { Roster } from '#plugin/audience/roster.js';
import { OPERATOR } from '#plugin/host/host.js';
import { parseOptions } from '#plugin/options.js';
import { recipientsOf, skippedOf } from '#plugin/sending/preview.js';
import { all } from './scratch.js';

const NO_HOST = { identify: () => null, page: () => null };

/** Resolves an audience with no database and no letter. */
export async function resolve(audience, { reader = OPERATOR, ...options } = {}) {
  const settings = parseOptions({
    host: NO_HOST,
    baseUrl: 'https://wiki.example.test',
    from: 'wiki@example.test',
    ...options,
  });
  const context = { settings, suppressions: { check: async () => new Map() }, refuse() {} };
  const roster = await Roster.open(settings.limits);
  try {
    const notes = await resolveAudience(
      roster,
      { groups: [], to: '', allRecords: false, copies: [], ...audience },
      context,
      reader,
    );
    const recipients = await all(recipientsOf(roster));
    return {
      notes,
      recipients,
      people: recipients.map(({ name, email }) => `${name} <${email}>`.trim()),
      skipped: await all(skippedOf(roster)),
    };
  } finally {
    roster.close();
  }
}

export const readList = (content, { name = 'list.csv', limits, ...answers } = {}) =>
  resolve({ file: { name, content: Buffer.from(content), ...answers } }, { limits });
