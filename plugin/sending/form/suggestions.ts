// What the To box offers. It shows nothing that the sender could not see by picking a group or opening a page.
import { groupsOnOffer, membersOf } from '../../audience/groups.js';
import { firstAddress } from '../../audience/typed-list.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import { addressKey, addressProblem, typedAddress } from '../../base/text/address.js';
import { oneLine } from '../../base/text/wording.js';
import { domainRefusal } from '../caps.js';
import type { Sender, SendingContext } from '../context.js';

export interface Suggestion {
  /** What to put into the typed list. */
  value: string;
  label: string;
  /** A person's address, or that this is a contact page. */
  detail: string;
}

const MOST_PEOPLE = 6;
const MOST_PAGES = 4;
/** These bound the work for one search. Each page has to be rendered, to see whether it has an address. */
const MEMBERS_READ = 20_000;
const PAGES_READ = 8;

const searchable = (text: string): string =>
  ` ${text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[\s,"<>]+/g, ' ')
    .trim()}`;

async function matchingPeople({ settings }: SendingContext, sender: Sender, search: string): Promise<Suggestion[]> {
  const words = searchable(search).split(/(?= )/);
  const found = new Map<string, Suggestion>();
  // The form refuses a larger group to a sender who is no admin, so its addresses are not theirs to see.
  const largest = sender.trust === 'admin' ? Infinity : settings.senders.recipientsPerMailing;
  let read = 0;
  for (const group of await groupsOnOffer(settings, sender.reader)) {
    let matches: [string, Suggestion][] = [];
    let size = 0;
    for await (const { name, email, leftOut } of membersOf(settings, group, sender.reader)) {
      await yieldToEventLoop();
      if (++size > largest || ++read > MEMBERS_READ) {
        if (largest < Infinity) matches = [];
        break;
      }
      if (!email || leftOut || matches.length >= MOST_PEOPLE) continue;
      const text = searchable(`${name} ${email}`);
      if (!words.every((word) => text.includes(word)) || addressProblem(email)) continue;
      const suggestion = { value: typedAddress({ name: oneLine(name), email }), label: name, detail: email };
      if (!domainRefusal(settings, sender, email)) matches.push([addressKey(email), suggestion]);
    }
    for (const [key, suggestion] of matches) found.set(key, suggestion);
    if (found.size >= MOST_PEOPLE || read > MEMBERS_READ) break;
  }
  return [...found.values()].slice(0, MOST_PEOPLE);
}

async function matchingPages({ settings }: SendingContext, { reader }: Sender, search: string): Promise<Suggestion[]> {
  const { host } = settings;
  const titles = search.includes('@') ? [] : ((await host.searchPages?.(search, reader)) ?? []);
  const found: Suggestion[] = [];
  for (const title of titles.slice(0, PAGES_READ)) {
    const page = await host.page(title, reader);
    if (page && firstAddress(page.html)) found.push({ value: `[[${title}]]`, label: title, detail: t('Contact page') });
    if (found.length >= MOST_PAGES) break;
  }
  return found;
}

/** Members of the groups on offer, then contact pages. Someone who is not signed in gets none. */
export async function findSuggestions(context: SendingContext, sender: Sender, typed: string): Promise<Suggestion[]> {
  const search = oneLine(typed).replace(/^\[+/, '').slice(0, 100);
  if (sender.trust === 'anonymous' || searchable(search).length < 3) return [];
  return [...(await matchingPeople(context, sender, search)), ...(await matchingPages(context, sender, search))];
}
