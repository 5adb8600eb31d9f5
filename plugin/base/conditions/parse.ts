// condition = all { "or" all };  all = one { "and" one };  one = "not" one | "(" condition ")" | field [ operator value ]
import { fieldKey } from '../fields.js';
import { t } from '../i18n.js';
import { readDate } from '../values/dates.js';
import { readNumber, unambiguousNumber } from '../values/numbers.js';
import { type ConditionSource, conditionError, quoted, type Token, TRANSLATED_KEYWORDS, tokenise } from './tokens.js';

export const OPERATORS = ['=', '!=', '<', '<=', '>', '>=', 'contains'] as const;
export type Operator = (typeof OPERATORS)[number];

/** A test of one field. `has` is the field alone, which asks whether it has a value. */
export interface Comparison {
  kind: 'comparison';
  key: string;
  name: string;
  operator: Operator | 'has';
  value: string;
  /** Where the field's name starts. */
  at: number;
}

export type Expression =
  Comparison | { kind: 'not'; operand: Expression } | { kind: 'and' | 'or'; operands: Expression[] };

/** It is plain data, and is never run as code. */
export interface Condition extends ConditionSource {
  expression: Expression;
}

export const LONGEST_CONDITION = 2000;
export const DEEPEST_CONDITION = 20;

/** What other languages write. */
const MEANT: Record<string, string> = {
  ...{
    '==': '=',
    '===': '=',
    '<>': '!=',
    '!==': '!=',
    '=!': '!=',
    '≠': '!=',
    '=<': '<=',
    '≤': '<=',
    '=>': '>=',
    '≥': '>=',
  },
  ...{ '&&': 'and', '||': 'or', '|': 'or', '!': 'not', '~': 'contains' },
};

export const isOrdering = (operator: Comparison['operator']): boolean => /^[<>]/.test(operator);

class Parser {
  readonly #source: ConditionSource;
  readonly #tokens: Token[];
  #position = 0;

  constructor(source: ConditionSource) {
    this.#source = source;
    this.#tokens = tokenise(source);
  }

  parse(): Expression {
    const expression = this.#joined('or', 0);
    if (this.#next.kind !== 'end') this.#unexpected();
    return expression;
  }

  get #next(): Token {
    const { length } = this.#source.typed;
    return this.#tokens[this.#position] ?? { kind: 'end', text: '', start: length, end: length };
  }

  #take(text: string): boolean {
    const isThere = this.#next.text === text && this.#next.kind !== 'quoted';
    if (isThere) this.#position++;
    return isThere;
  }

  #fail(advice: string, at = this.#next.start): never {
    throw conditionError(this.#source, at, advice);
  }

  /** `otherwise` is said unless the next token is a known slip. */
  #unexpected(otherwise?: string): never {
    const { kind, text } = this.#next;
    const meant = kind === 'operator' && MEANT[text];
    if (meant) this.#fail(t('Write “{meant}” in place of “{text}”.', { meant, text }));
    if (otherwise) this.#fail(otherwise);
    if (text === ')') this.#fail(t('This bracket was not opened.'));
    if (text === 'not') this.#fail(t('Put “not” before the field, as in “not notes contains tide”, or use “!=”.'));
    this.#fail(
      t(
        '“{text}” cannot stand here. Join conditions with “and” or “or”, and put quotes around a name or a value that has brackets or signs in it.',
        { text },
      ),
    );
  }

  #joined(kind: 'and' | 'or', depth: number): Expression {
    const operand = (): Expression => (kind === 'or' ? this.#joined('and', depth) : this.#single(depth));
    const first = operand();
    const operands = [first];
    while (this.#take(kind)) operands.push(operand());
    return operands.length > 1 ? { kind, operands } : first;
  }

  #single(depth: number): Expression {
    const { start } = this.#next;
    if (depth > DEEPEST_CONDITION)
      this.#fail(t('Brackets and “not” can be nested {most} deep.', { most: DEEPEST_CONDITION }));
    if (this.#take('not')) return { kind: 'not', operand: this.#single(depth + 1) };
    if (!this.#take('(')) return this.#comparison();
    const inner = this.#joined('or', depth + 1);
    if (this.#next.kind === 'end') this.#fail(t('This bracket is not closed.'), start);
    return this.#take(')') ? inner : this.#unexpected();
  }

  /** Quoted text, or a run of plain words. */
  #phrase(): string | undefined {
    const first = this.#next;
    if (first.kind === 'quoted') {
      this.#position++;
      return first.text;
    }
    const words: string[] = [];
    for (; this.#next.kind === 'word'; this.#position++) words.push(this.#next.text);
    if (/^\{|\}$/.test(words.join('')))
      this.#fail(t('Write a field without braces, and compare it with a fixed value, as in “paid = no”.'), first.start);
    return words.length ? words.join(' ') : undefined;
  }

  #comparison(): Comparison {
    const at = this.#next.start;
    const name = this.#phrase()?.trim() || this.#unexpected(t('A field’s name is missing, as in “paid = no”.'));
    const operator = OPERATORS.find((known) => this.#take(known));
    const field = { kind: 'comparison', key: fieldKey(name), name, at } as const;
    if (!operator) return { ...field, operator: 'has', value: '' };
    const valueAt = this.#next.start;
    const position = this.#position;
    const value = this.#phrase()?.trim();
    this.#refuseTranslatedKeyword(this.#tokens.slice(position + 1, this.#position - 1));
    if (value === undefined || (!value && operator !== '=' && operator !== '!=')) {
      const values = { operator, name: quoted(name) };
      const advice = t(
        'A value is missing after “{operator}”. Put quotes around one that starts with a sign, “and”, “or” or “not”. For those with no value, write “not {name}”.',
        values,
      );
      this.#fail(advice, valueAt);
    }
    if (isOrdering(operator)) this.#refuseAmbiguous(value, valueAt);
    return { ...field, operator, value };
  }

  /** Inside a value, such a word would quietly make the rest of the condition part of it. */
  #refuseTranslatedKeyword(words: Token[]): void {
    for (const { text, start } of words) {
      const meant = TRANSLATED_KEYWORDS.get(text.toLowerCase());
      if (meant)
        this.#fail(t('Write “{meant}” in place of “{text}”, or put quotes around the value.', { meant, text }), start);
    }
  }

  #refuseAmbiguous(value: string, at: number): void {
    const [first, second] = [
      ...readNumber(value).map(({ decimal }) => unambiguousNumber(decimal)),
      ...readDate(value, 'en')
        .map(({ day }) => day)
        .reverse(),
    ];
    if (first && second)
      this.#fail(t('“{value}” can be read in two ways. Write {first} or {second}.', { value, first, second }), at);
  }
}

/** Throws an error that names the place, and says what to write instead. */
export function parseCondition(source: ConditionSource): Condition {
  if (source.typed.length > LONGEST_CONDITION)
    throw conditionError(
      source,
      LONGEST_CONDITION,
      t('A condition can have {most, number} characters.', { most: LONGEST_CONDITION }),
    );
  return { ...source, expression: new Parser(source).parse() };
}

export function comparisonsIn(expression: Expression): Comparison[] {
  if (expression.kind === 'comparison') return [expression];
  return expression.kind === 'not' ? comparisonsIn(expression.operand) : expression.operands.flatMap(comparisonsIn);
}
