import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { inEnglish } from '../base/i18n.js';
import { reason } from '../base/reasons.js';
import { type Address, findAddresses, splitAddress, tidyAddress } from '../base/text/address.js';
import { percentDecode } from '../base/text/escape.js';
import { textOfHtml } from '../base/text/html-text.js';
import { EVERYTHING } from '../base/topics.js';
import type { Host, Reader } from '../host/host.js';
import type { RecipientList } from './recipient-list.js';
import { splitLongList } from './split-list.js';

/** The title in `[[Title|label]]`, `[label](Title.md)`, or plain text. */
function titleIn(item: string): string {
  const linked = /^\[[^\]]*\]\(<?([^()]*?)(?:\.md|\.html)?>?\)$/.exec(item)?.[1];
  return linked ? percentDecode(linked) : (/^\[\[:?([^\]|#]*)/.exec(item)?.[1] ?? item).trim();
}

export function firstAddress(html: string): string | undefined {
  const text = textOfHtml(html, (_tag, { href = '' }) => (/^mailto:/i.test(href) ? ` ${tidyAddress(href)} ` : ''));
  return findAddresses(text)[0];
}

/** Adds the addresses, contact pages and categories in a typed list. */
export async function addTypedList(
  recipientList: Pick<RecipientList, 'add' | 'skip'>,
  typed: string,
  { host, reader, separators }: { host: Host; reader: Reader; separators: RegExp },
): Promise<void> {
  const add = (address: Address, item: string, list = 'typed'): void =>
    recipientList.add({ ...address, item, list, topic: EVERYTHING });

  async function addContact(title: string, list: string): Promise<boolean> {
    const page = await host.page(title, reader);
    const email = page && firstAddress(page.html);
    if (email) add({ email, name: (page.contactName ?? page.title).replace(/^.*[/:]/, '') }, title, list);
    else if (page) recipientList.skip(title, reason('page-without-address'));
    return page !== null;
  }

  async function addCategory(item: string, category: string): Promise<void> {
    let empty = true;
    for await (const title of host.categoryPages?.(category, reader) ?? []) {
      empty = false;
      try {
        // The words of an error are stored with the mailing.
        if (!(await inEnglish(() => addContact(title, item)))) recipientList.skip(title, reason('page-unreadable'));
      } catch (error) {
        if (!(error instanceof PagepostError && error.code === 'bad-file')) throw error;
        recipientList.skip(title, reason('left-out-by-host', { text: error.message }));
      }
    }
    if (empty) recipientList.skip(item, reason(host.categoryPages ? 'category-empty' : 'no-categories'));
  }

  // A search can be slow, so only the first few items get a hint.
  let hintsLeft = 5;
  async function nearestTitle(title: string): Promise<string | undefined> {
    const [near] = title.length > 2 && hintsLeft-- > 0 ? ((await host.searchPages?.(title, reader)) ?? []) : [];
    return near;
  }

  const items = await splitLongList((await host.expandList?.(typed, reader)) ?? typed, separators);
  let surname = '';
  for (const [index, { text }] of items.entries()) {
    await yieldToEventLoop();
    const title = titleIn(text);
    const category = /^:?Category: ?(.+)/i.exec(title)?.[1];
    if (category) {
      await addCategory(title, category);
    } else if (text.includes('@')) {
      const { name, email } = splitAddress(text.startsWith('[[') ? title : text);
      add({ email, name: surname + name }, surname + text);
      surname = '';
    } else if (!(await addContact(title, 'contacts'))) {
      if (items[index + 1]?.followsSurname) surname = `${text}, `;
      else
        recipientList.skip(
          text,
          reason('unknown-item', { isOperator: reader.operator, title: await nearestTitle(title) }),
        );
    }
  }
}
