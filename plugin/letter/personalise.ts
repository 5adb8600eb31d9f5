// What is worked out for each recipient before the mailing is stored: their branches, and their values as they are shown.
import { ConditionTally } from '../base/conditions/tally.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { type Format, type Formatter, formatterFor } from '../base/values/formats.js';
import { type FieldValues, ValueReader } from '../base/values/reader.js';
import { reduceTo, slotsOf } from './fill.js';
import { branchKey, type Letter } from './letter.js';
import { isSlot, type Slot, type Template, valueKey } from './template.js';

/** These are worked out for each message, so they are never missing and never stored. */
export const BUILT_IN = ['email', 'unsubscribe_url'];

/** One recipient's part of a letter. */
export interface Personal {
  /** Only what their own copy uses. */
  values: Map<string, string>;
  /** The fields in their copy. */
  slots: Slot[];
  /** Those of `slots` whose value does not fit the format, and is shown as it was typed. */
  unformatted: Slot[];
}

/** Leaves one slot of each kind in each section, so that a page with a thousand fields costs no more than one with ten. */
function withoutRepeats(template: Template): Template {
  const seen = new Set<string>();
  return template.flatMap((part): Template => {
    if (typeof part === 'object' && 'when' in part) return [{ when: part.when, parts: withoutRepeats(part.parts) }];
    const kind = isSlot(part) ? JSON.stringify([valueKey(part), part.fallback === null, part.place]) : '';
    return seen.has(kind) || !seen.add(kind) ? [] : [part];
  });
}

export class Personaliser {
  /** One for each of the letter's blocks. */
  readonly tallies: ConditionTally[];
  /** The fields of all branches. */
  readonly slots: Slot[];
  readonly #letter: Letter;
  readonly #fields: Template;
  readonly #reader: ValueReader;
  readonly #formatters = new Map<Format, Formatter>();

  /** The same as `new`, in steps that leave the event loop free. */
  static async open(letter: Letter): Promise<Personaliser> {
    await yieldToEventLoop();
    const personaliser = new Personaliser(letter);
    for (const tally of personaliser.tallies) {
      await yieldToEventLoop();
      tally.prepare();
    }
    await yieldToEventLoop();
    return personaliser;
  }

  constructor(letter: Letter) {
    const { subject, html, text, filenames = {}, blocks, language } = letter;
    const whole = [subject, html ?? [], text, ...Object.values(filenames)].flat();
    this.#letter = letter;
    this.#fields = withoutRepeats(reduceTo(whole, (part) => isSlot(part) && !BUILT_IN.includes(valueKey(part))));
    this.#reader = new ValueReader(language);
    this.slots = slotsOf(this.#fields);
    this.tallies = blocks.map(({ condition }) => new ConditionTally(condition, this.#reader));
  }

  for(person: FieldValues & { email: string }): Personal {
    const values = new Map<string, string>();
    const { blocks } = this.#letter;
    for (const [index, { within }] of blocks.entries())
      if (!within || values.has(within)) values.set(branchKey(index, this.tallies[index]?.test(person) === true), '');
    const slots = blocks.length ? slotsOf(this.#fields, values) : this.slots;
    const unformatted: Slot[] = [];
    for (const slot of slots) {
      const value = person.values.get(slot.key);
      if (!value || values.has(valueKey(slot))) continue;
      const shown = slot.format ? this.#formatter(slot.format)(this.#reader.readField(person, slot.key)) : value;
      if (shown === undefined) unformatted.push(slot);
      values.set(valueKey(slot), shown ?? value);
    }
    return { values, slots, unformatted };
  }

  #formatter(format: Format): Formatter {
    const formatter = this.#formatters.get(format) ?? formatterFor(format, this.#letter.language);
    this.#formatters.set(format, formatter);
    return formatter;
  }
}
