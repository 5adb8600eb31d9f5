import { type Entry, toRecipient } from '../audience/entry.js';
import { fieldKey } from '../base/fields.js';
import { t } from '../base/i18n.js';
import { closest } from '../base/text/spelling.js';
import { counted, someOf } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import type { Letter } from '../letter/letter.js';
import { linkTarget, type Slot, slotsOf } from '../letter/template.js';

/** How one field comes out for the audience. */
export interface FieldCoverage {
  name: string;
  /** Whether the letter has it. If not, it is merely on offer. */
  used: boolean;
  /** How many people have a value. */
  value: number;
  /** How many get the default. */
  default: number;
  /** How many see the field as it was typed. */
  raw: number;
}

/** Each search for a misspelt field goes through all that are on offer. */
const MOST_SEARCHES = 5;
/** These are worked out for each message, so they are never missing and never stored. */
const BUILT_IN = ['email', 'unsubscribe_url'];

/** How other mailers write a field, and ours where it is not read, as in code or with a format that is unknown. */
const LOOK_ALIKE =
  /(?:\{{1,2}|｛|«|<<|\*\||%(?=\w+%))\s?([^{}｝»>|:%\n]{1,64})(?:\|\*|%|(?:[|:][^{}｝»>\n]{0,64})?(?:\}{1,2}|｝|»|>>))/g;

export function slotsIn({ subject, html, text, filenames = {} }: Letter): Slot[] {
  return [subject, html ?? [], text, ...Object.values(filenames)]
    .flatMap(slotsOf)
    .filter(({ key }) => !BUILT_IN.includes(key));
}

/** Counts, over the audience, who has a value for what. */
export class Coverage {
  readonly #slots = new Map<string, Slot[]>();
  readonly #linkKeys: string[];
  readonly #offered = new Map<string, { name: string; count: number }>();
  readonly #badLinks = new Map<string, number>();
  readonly #fixedText: string;
  #people = 0;

  constructor(letter: Letter) {
    const slots = slotsIn(letter);
    this.#fixedText = [...letter.subject, ...letter.text].filter((part) => typeof part === 'string').join('\n');
    for (const slot of slots) this.#slots.get(slot.key)?.push(slot) ?? this.#slots.set(slot.key, [slot]);
    this.#linkKeys = [
      ...new Set(slots.filter(({ place }) => place === 'href' || place === 'text-link').map(({ key }) => key)),
    ];
  }

  add(entry: Entry): void {
    const { values } = entry;
    this.#people++;
    let spellings: Map<string, string> | undefined;
    for (const [key, value] of values) {
      let field = this.#offered.get(key);
      if (!field) {
        spellings ??= new Map(Object.keys(toRecipient(entry).fields).map((name) => [fieldKey(name), name]));
        field = { name: spellings.get(key)?.replace(/[:*]/g, '') ?? key, count: 0 };
        this.#offered.set(key, field);
      }
      if (value) field.count++;
    }
    for (const key of this.#linkKeys) {
      const value = values.get(key);
      if (value && !linkTarget(value)) this.#badLinks.set(key, (this.#badLinks.get(key) ?? 0) + 1);
    }
  }

  fields(): FieldCoverage[] {
    return Array.from(new Set([...this.#slots.keys(), ...this.#offered.keys()]), (key) => {
      const { name = key, count: value = 0 } = this.#offered.get(key) ?? {};
      const slots = this.#slots.get(key);
      const missing = slots ? this.#people - value : 0;
      const isBare = slots?.some(({ fallback }) => fallback === null);
      return { name, used: slots !== undefined, value, default: isBare ? 0 : missing, raw: isBare ? missing : 0 };
    });
  }

  warnings(): Warning[] {
    const people = (count: number): string => counted(count, 'person', 'people');
    const warnings = Array.from(
      this.#badLinks,
      ([key, count]): Warning => ({
        code: 'field-link',
        message: `For ${people(count)}, {${key}} is not an http, https or mailto address, so the link will be left out.`,
      }),
    );
    let searchesLeft = MOST_SEARCHES;
    for (const { name, value, raw } of this.#people ? this.fields().filter(({ used }) => used) : []) {
      const meant = value || this.#offered.has(fieldKey(name)) || searchesLeft-- <= 0 ? undefined : this.#meant(name);
      if (meant)
        warnings.push({
          code: 'field-misspelt',
          message: `Nobody has a field called {${name}}. Did you mean {${meant}}?`,
        });
      else if (raw) {
        const message = `${people(raw)} will see {${name}} as it is typed, having no value for it. Give it a default, as in {${name}|something}.`;
        warnings.push({ code: 'field-unfilled', message });
      }
    }
    if (this.#fixedText.includes('{unsubscribe_url}')) {
      const message = t(
        '{field} works only as a whole link target, or standing apart in the text. Elsewhere it is mailed as it is typed.',
        { field: '{unsubscribe_url}' },
      );
      warnings.push({ code: 'field-unfilled', message });
    }
    return [...warnings, ...this.#lookAlikes()];
  }

  /** Only a name that somebody has a value for shows that a field was meant. */
  #lookAlikes(): Warning[] {
    const found = [...this.#fixedText.matchAll(LOOK_ALIKE)].filter(
      ([, name = '']) => this.#offered.get(fieldKey(name))?.count,
    );
    const [, name] = found[0] ?? [];
    if (!name) return [];
    const values = { examples: someOf([...new Set(found.map(([typed]) => typed))]), field: `{${name.trim()}}` };
    const message = t(
      'This looks like a field, but will be mailed as it is typed: {examples}. Write it as {field}, outside any code.',
      values,
    );
    return [{ code: 'field-unfilled', message }];
  }

  #meant(key: string): string | undefined {
    const filled = [...this.#offered].filter(([, { count }]) => count).map(([known]) => known);
    const found = closest(key, [...filled, ...BUILT_IN]);
    return found && (this.#offered.get(found)?.name ?? found);
  }
}
