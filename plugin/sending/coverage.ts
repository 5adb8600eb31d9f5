import { type Entry, toRecipient } from '../audience/entry.js';
import { fieldKey } from '../base/fields.js';
import { t } from '../base/i18n.js';
import { Cases } from '../base/text/cases.js';
import { closest } from '../base/text/spelling.js';
import { oneLine, shorten, someOf } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import { partsOf } from '../letter/fill.js';
import type { Letter } from '../letter/letter.js';
import { BUILT_IN, type Personal } from '../letter/personalise.js';
import { linkTarget, type Slot } from '../letter/template.js';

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

/** How other mailers write a field, and ours where it is not read, as in code or with a format that is unknown. */
const LOOK_ALIKE =
  /(?:\{{1,2}|｛|«|<<|\*\||%(?=\w+%))\s?([^{}｝»>|:%\n]{1,64})(?:\|\*|%|(?:[|:][^{}｝»>\n]{0,64})?(?:\}{1,2}|｝|»|>>))/g;

/** How Handlebars, Liquid, Smarty and Mailchimp open a block. */
const FOREIGN_BLOCK = /(?:\{\{ ?#if |\{%-? ?if |\{if \$?|\*\|IF:)([\p{L}\p{N}_ ]{1,64})[^{}\n]{0,100}?(?:\}\}?|\|\*)/gu;

/** How many people see a field, in each way but with a value. */
type Uses = Pick<FieldCoverage, 'default' | 'raw'>;

/** Counts, over the audience, who has a value for what. A field counts only for those whose branches have it. */
export class Coverage {
  readonly #used: Map<string, Uses>;
  readonly #offered = new Map<string, { name: string; count: number }>();
  readonly #badLinks = new Map<string, number>();
  readonly #unformatted = new Map<string, Cases>();
  readonly #fixedText: string;
  #people = 0;

  constructor({ subject, text }: Letter, slots: Slot[]) {
    this.#fixedText = partsOf([...subject, ...text])
      .filter((part) => typeof part === 'string')
      .join('\n');
    this.#used = new Map(slots.map(({ key }) => [key, { default: 0, raw: 0 }]));
  }

  add(entry: Entry, { slots, unformatted }: Personal): void {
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
    this.#countUses(entry, slots);
    for (const { key, format } of unformatted) {
      const field = `{${this.#offered.get(key)?.name}:${format}}`;
      const cases = this.#unformatted.get(field) ?? new Cases();
      cases.add(`${entry.email} (“${shorten(oneLine(values.get(key) ?? ''), 40)}”)`);
      this.#unformatted.set(field, cases);
    }
  }

  fields(): FieldCoverage[] {
    return Array.from(new Set([...this.#used.keys(), ...this.#offered.keys()]), (key) => {
      const { name = key, count: value = 0 } = this.#offered.get(key) ?? {};
      return { name, used: this.#used.has(key), value, default: 0, raw: 0, ...this.#used.get(key) };
    });
  }

  warnings(): Warning[] {
    const warnings = Array.from(
      this.#badLinks,
      ([key, count]): Warning => ({
        code: 'field-link',
        message: t(
          'For {count, plural, one {# person} other {# people}}, {field} is not an http, https or mailto address, so the link will be left out.',
          { count, field: `{${key}}` },
        ),
      }),
    );
    let searchesLeft = MOST_SEARCHES;
    for (const { name, value, raw } of this.#people ? this.fields().filter(({ used }) => used) : []) {
      const meant = value || this.#offered.has(fieldKey(name)) || searchesLeft-- <= 0 ? undefined : this.#meant(name);
      if (meant)
        warnings.push({
          code: 'field-misspelt',
          message: t('Nobody has a field called {field}. Did you mean {meant}?', {
            field: `{${name}}`,
            meant: `{${meant}}`,
          }),
        });
      else if (raw) {
        const message = t(
          '{count, plural, one {# person} other {# people}} will see {field} as it is typed, having no value for it. Give it a default, as in {example}.',
          { count: raw, field: `{${name}}`, example: `{${name}|${t('something')}}` },
        );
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
    for (const [field, cases] of this.#unformatted) {
      const message = t(
        '{count, plural, one {# person} other {# people}} will see their value for {field} as it is typed, since it does not fit the format or can be read in two ways: {examples}. Write dates as 2027-03-01, and numbers as 1200.50.',
        { count: cases.count, field, examples: String(cases) },
      );
      warnings.push({ code: 'field-format', message });
    }
    return [...this.#foreignBlocks(), ...warnings, ...this.#lookAlikes()];
  }

  #countUses({ values }: Entry, slots: Slot[]): void {
    const isBare = new Map<string, boolean>();
    const badLinks = new Set<string>();
    for (const { key, fallback, place } of slots) {
      const value = values.get(key);
      if (!value) isBare.set(key, isBare.get(key) || fallback === null);
      else if ((place === 'href' || place === 'text-link') && !linkTarget(value)) badLinks.add(key);
    }
    for (const [key, bare] of isBare) (this.#used.get(key) as Uses)[bare ? 'raw' : 'default']++;
    for (const key of badLinks) this.#badLinks.set(key, (this.#badLinks.get(key) ?? 0) + 1);
  }

  #foreignBlocks(): Warning[] {
    const text = [this.#fixedText, ...[...this.#used.keys()].map((key) => `{${key.replace(/^if_/, 'if ')}}`)].join(
      '\n',
    );
    const [typed, name] =
      [...text.matchAll(FOREIGN_BLOCK)].find(([, field = '']) => this.#offered.has(fieldKey(field))) ?? [];
    if (!typed) return [];
    const message = t('{typed} is no condition here, so everybody will get its text. Write it as {example}.', {
      typed,
      example: `{#if ${name?.trim()}}…{/if}`,
    });
    return [{ code: 'template-syntax', message }];
  }

  /** Only a name that somebody has a value for shows that a field was meant. */
  #lookAlikes(): Warning[] {
    const found = [...this.#fixedText.matchAll(LOOK_ALIKE)].filter(
      ([, name = '']) => this.#offered.get(fieldKey(name))?.count,
    );
    const [, name] = found[0] ?? [];
    if (!name) return [];
    if (found[0]?.[0].includes(':')) {
      const message = t(
        '{typed} has no known format, and will be mailed as it is typed. The formats are date, number, and money with a currency’s code, as in {example}.',
        { typed: found[0][0], example: `{${name.trim()}:money EUR}` },
      );
      return [{ code: 'field-unfilled', message }];
    }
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
