import { yieldToEventLoop } from '../base/event-loop.js';
import { isAddressHeading, nameReader } from '../base/headings.js';
import { t } from '../base/i18n.js';
import { reason, shownHostReason, shownItem } from '../base/reasons.js';
import { addressKey, findAddresses, parseAddress, splitAddress } from '../base/text/address.js';
import { textOfValue } from '../base/text/value.js';
import { someOf } from '../base/text/wording.js';
import type { PersonRecord } from '../host/host.js';
import type { RecipientList } from './recipient-list.js';

type Fields = Record<string, string>;

/** Records of one type mostly share their headings, so what these mean is worked out once. */
function headingReader(): (fields: Fields) => { name: string; ownHeading: string | undefined } {
  const known = new Map<string, { name: ReturnType<typeof nameReader>; address: string[] }>();
  return (fields) => {
    const headings = Object.keys(fields);
    const signature = headings.join('\n');
    // The shortest comes first: "Email" is the person's own, and "Parent email" is not.
    const layout = known.get(signature) ?? {
      name: nameReader(headings),
      address: headings.filter(isAddressHeading).sort((a, b) => a.length - b.length),
    };
    known.set(signature, layout);
    const ownHeading = layout.address[0] ?? headings.find((heading) => addressesIn(fields[heading] ?? '').length);
    return { name: layout.name(fields), ownHeading };
  };
}

function addressesIn(value: string): string[] {
  if (!value.includes('@')) return [];
  const whole = value.indexOf('@') === value.lastIndexOf('@') && parseAddress(value);
  return whole ? [whole.email] : findAddresses(value);
}

/** The addresses in a record's own address field, and whatever else there was meant as one, to be listed as skipped. */
function meantIn(value: string): string[] {
  const found = addressesIn(value);
  if (!found.length && value.indexOf('@') === value.lastIndexOf('@'))
    return value.trim() ? [splitAddress(value).email] : [];
  const rest = found.reduce((text, address) => text.replace(address, ' '), value);
  return [...found, ...rest.split(/[\s,;]+/).filter((word) => word.includes('@'))];
}

/** A host of the site's own may give dates, numbers and nulls. */
function asText(fields: Fields): Fields {
  if (Object.values(fields).every((value) => typeof value === 'string')) return fields;
  return Object.fromEntries(Object.entries(fields).map(([heading, value]) => [heading, textOfValue(value)]));
}

/**
 * Indexes each record under every address that it holds. With `everyone`, each record's owner is picked too. Returns
 * remarks on what was not used.
 */
export async function addRecords(
  recipientList: RecipientList,
  type: string,
  records: AsyncIterable<PersonRecord> | PersonRecord[],
  everyone: boolean,
): Promise<string[]> {
  const read = headingReader();
  const topic = `records:${type}`;
  const notMailed = new Set<string>();
  const unused = { count: 0, first: '' };
  for await (const record of records) {
    await yieldToEventLoop();
    if ('leftOut' in record) {
      if (everyone) recipientList.skip(record.title, reason('left-out-by-host', { text: record.leftOut }));
      else if (!unused.count++) unused.first = `${shownItem(record.title)}: ${shownHostReason(record.leftOut)}`;
      continue;
    }
    const given = asText(record.fields);
    const { name, ownHeading = '' } = read(given);
    // Spreading and then adding a key makes V8 build a new hidden class each time, which fills the old heap.
    const fields = name ? Object.assign({}, given, { name }) : given;
    const own = meantIn(given[ownHeading] ?? '');
    const ownKeys = own.map(addressKey);
    const held = new Set<string>();
    for (const heading in given) {
      for (const key of addressesIn(given[heading] ?? '').map(addressKey)) {
        held.add(key);
        if (everyone && !ownKeys.includes(key)) notMailed.add(`"${heading}"`);
      }
    }
    recipientList.noteFields(fields);
    for (const key of held) recipientList.records.add(key, record.title, fields, ownKeys.includes(key));
    if (!everyone) continue;
    for (const email of own) {
      const item = own.length > 1 ? `${record.title}: ${email}` : record.title;
      recipientList.add({ email, name, topic, list: topic, item });
    }
    if (!own.length) recipientList.skip(record.title, reason('record-without-address'));
  }

  const notes: string[] = [];
  if (notMailed.size)
    notes.push(
      t('The records have further addresses under {headings}, which are not mailed.', {
        headings: someOf([...notMailed]),
      }),
    );
  if (unused.count)
    notes.push(t('{count, plural, one {# record fills} other {# records fill}} in no fields, such as {first}', unused));
  return notes;
}
