import { parseOptions } from '#plugin/app/options.js';
import { openRecipientList, resolveAudience } from '#plugin/audience/resolve.js';
import { OPERATOR } from '#plugin/host/host.js';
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
  const recipientList = await openRecipientList(settings, audience);
  try {
    const { notes, file } = await resolveAudience(
      recipientList,
      { groups: [], to: '', allRecords: false, copies: [], ...audience },
      context,
      reader,
    );
    const recipients = await all(recipientsOf(recipientList));
    return {
      notes,
      file,
      recipients,
      people: recipients.map(({ name, email }) => `${name} <${email}>`.trim()),
      skipped: await all(skippedOf(recipientList)),
    };
  } finally {
    recipientList.close();
  }
}

export const readList = (content, { name = 'list.csv', limits, ...answers } = {}) =>
  resolve({ file: { name, content: Buffer.from(content), ...answers } }, { limits });
