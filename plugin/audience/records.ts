import { yieldToEventLoop } from '../base/event-loop.js';
import { isAddressHeading, nameReader } from '../base/headings.js';
import { reason } from '../base/reasons.js';
import { addressKey, findAddresses, parseAddress, splitAddress } from '../base/text/address.js';
import type { PersonRecord } from '../host/host.js';
import type { RecipientList } from './recipient-list.js';

/** Records of one type mostly share their headings, so what these mean is worked out once. */
function headingReader(): (fields: Record<string, string>) => { name: string; own: string | undefined } {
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
    return { name: layout.name(fields), own: layout.address[0] && fields[layout.address[0]] };
  };
}

function addressesIn(value: string): string[] {
  if (!value.includes('@')) return [];
  const whole = parseAddress(value);
  return whole ? [whole.email] : findAddresses(value);
}

/** Indexes each record under every address that it holds. With `everyone`, each record's owner is picked too. */
export async function addRecords(
  recipientList: RecipientList,
  type: string,
  records: AsyncIterable<PersonRecord> | PersonRecord[],
  everyone: boolean,
): Promise<void> {
  const read = headingReader();
  const topic = `records:${type}`;
  for await (const record of records) {
    await yieldToEventLoop();
    if ('leftOut' in record) {
      if (everyone) recipientList.skip(record.title, reason('left-out-by-host', { text: record.leftOut }));
      continue;
    }
    const { name, own } = read(record.fields);
    // Spreading and then adding a key makes V8 build a new hidden class each time, which fills the old heap.
    const fields = name ? Object.assign({}, record.fields, { name }) : record.fields;
    const held = new Map<string, string>();
    for (const value of Object.values(record.fields))
      for (const address of addressesIn(value)) held.set(addressKey(address), address);
    const [email] = own === undefined ? held.values() : addressesIn(own);
    const ownKey = addressKey(email ?? '');
    for (const key of held.keys()) recipientList.addRecord(key, record.title, fields, key === ownKey);
    if (!everyone) continue;
    if (email || own)
      recipientList.add({
        email: email ?? splitAddress(own ?? '').email,
        name,
        topic,
        list: topic,
        item: record.title,
      });
    else recipientList.skip(record.title, reason('record-without-address'));
  }
}
