import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { evaluate } from '#plugin/base/conditions/evaluate.js';
import { parseCondition } from '#plugin/base/conditions/parse.js';
import { quoted } from '#plugin/base/conditions/tokens.js';
import { fieldKey } from '#plugin/base/fields.js';
import { ValueReader } from '#plugin/base/values/reader.js';
import { SEEDED } from '../support/scratch.js';

const reader = new ValueReader('de');
const parse = (typed) => parseCondition({ typed, place: 'the filter' });

function outcome(typed, fields) {
  const values = new Map(Object.entries(fields).map(([name, value]) => [fieldKey(name), value]));
  const result = evaluate(parse(typed).expression, { values }, reader);
  return typeof result === 'boolean' ? result : 'undecided';
}

test('a condition compares text, numbers and dates as such', () => {
  for (const [typed, x, expected] of [
    ['x = no', ' No ', true],
    ['X = NO', 'not', false],
    ['x != no', '', true],
    ['x = ""', '', true],
    ['x = Den Haag', 'den  haag', true],
    ['x = “Den Haag”', 'Den Haag', true],
    ["x = O'Brien", 'O’Brien', true],
    ['x = "say ""hi"""', 'say "hi"', true],
    ['x = Åsa', 'A\u030asa', true],
    ['x contains tide', 'High TIDES', true],
    ['x', '0', true],
    ['not x', ' ', true],
    ['x > 9', '10', true],
    ['x>9', '9.0', false],
    ['x = 7', '007', true],
    ['x = 12.5', '12,50 €', true],
    ['x >= 1234.5', '1.234,50', true],
    ['x < 0', '(12.00)', true],
    ['x = 12345678901234567891', '12345678901234567892', false],
    ['x < 10', '', false],
    ['x > 0', '1,200', true],
    ['x > 100', '1,200', 'undecided'],
    ['x > 0', 'waived', 'undecided'],
    ['x = 5', 'five', false],
    ['x > €5', '£6', 'undecided'],
    ['x > EUR 5', '€6', true],
    ['x < 2027-03-02', '1.3.2027', true],
    ['x < 2027-03-02', '1. März 2027', true],
    ['x = 1 March 2027', '2027-03-01 09:00', true],
    ['x > 2027-03-01T08:00', '2027-03-01 9:00 pm', true],
    ['x > 2027-01-01', '03/04/2027', true],
    ['x > 2027-03-15', '03/04/2027', 'undecided'],
    ['x > 2027-03-15', '25/03/2027', true],
    ['x > 2027-03-15', '2027-02-30', 'undecided'],
    ['x < M', 'Ärger', true],
    ['x < today', '2027-03-01', 'undecided'],
    ['not x > 0', 'waived', 'undecided'],
    ['x > 0 or x = waived', 'waived', true],
    ['x > 0 and not x', 'waived', false],
  ])
    assert.equal(outcome(typed, { x }), expected, `${typed} for "${x}"`);
  assert.equal(outcome('member no > 3 and "Fee (£)" = 5', { 'Member No': '4', 'Fee (£)': '5' }), true);
});

test('a wrong condition is refused with its place and what to write', () => {
  for (const [typed, message] of [
    ['', /character 1\. A field’s name is missing/],
    ['paid == no', /character 6\. Write “=” in place of “==”/],
    ['paid <> no', /Write “!=”/],
    ['paid = no && boat', /character 11\. Write “and”/],
    ['fee > 5 und boat', /character 9\. Write “and” in place of “und”, or put quotes/],
    ['paid = non ou bateau', /Write “or” in place of “ou”/],
    ['!boat', /Write “not”/],
    ['paid =', /character 7\. A value is missing after “=”.*“not paid”/],
    ['paid = not yet', /Put quotes around/],
    ['notes contains ""', /A value is missing/],
    ['paid = no and', /character 14\. A field’s name is missing/],
    ['paid = no fee > 0', /character 15\. “>” cannot stand here/],
    ['(paid = no', /character 1\. This bracket is not closed/],
    ['paid = no)', /This bracket was not opened/],
    ['town = "Den Haag', /character 8\. This quotation mark is not closed/],
    ['notes not contains x', /Put “not” before the field/],
    ['{paid} = no', /without braces/],
    ['due < 03/04/2027', /two ways\. Write 2027-03-04 or 2027-04-03/],
    ['fee > 1,000', /two ways\. Write 1000 or 1/],
    [`${'('.repeat(21)}a${')'.repeat(21)}`, /nested 20 deep/],
    [`${'not '.repeat(400)}a`, /nested 20 deep/],
    ['a or '.repeat(500), /can have 2,000 characters/],
  ])
    assert.throws(() => parse(typed), { code: 'bad-request', message }, typed);
});

test('any text either parses or is refused with a place', () => {
  const pieces = fc.constantFrom(...'a b 1 and or not contains ( ) = != < >= " \' “ && | { } ! \\ \n'.split(' '), ' ');
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: pieces }), fc.string({ unit: 'binary' })), (typed) => {
      try {
        assert.ok([true, false, 'undecided'].includes(outcome(typed, { a: '1', b: 'x' })));
      } catch (error) {
        assert.match(error.message, /^In the filter, .* at character \d+\. ./s);
      }
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test('any value that is quoted means itself, and cannot add to the condition', () => {
  const texts = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constantFrom('x" or a or "', 'a and b', '”', "'", '(1)'));
  fc.assert(
    fc.property(texts, (value) => {
      const { expression } = parse(`a = ${quoted(value)}`);
      assert.deepEqual(
        [expression.kind, expression.value],
        ['comparison', quoted(value) === value ? value.trim().replace(/ +/g, ' ') : value.trim()],
      );
    }),
    SEEDED,
  );
});

test('and, or, not and brackets give what JavaScript gives', () => {
  const leaf = fc
    .tuple(fc.constantFrom('a', 'b'), fc.constantFrom('=', '!=', '<', '<=', '>', '>='), fc.nat(12))
    .map(([name, operator, value]) => ({
      typed: `${name} ${operator} ${value}`,
      script: `(${name} ${operator === '=' ? '==' : operator} ${value})`,
    }));
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 5 },
      leaf,
      tie('tree').map(({ typed, script }) => ({ typed: `not (${typed})`, script: `!(${script})` })),
      fc.tuple(tie('tree'), tie('tree'), fc.boolean()).map(([left, right, isAnd]) => ({
        typed: `${left.typed} ${isAnd ? 'AND' : 'or'} ${right.typed}`,
        script: `${left.script} ${isAnd ? '&&' : '||'} ${right.script}`,
      })),
    ),
  }));
  fc.assert(
    fc.property(tree, fc.nat(12), fc.nat(12), ({ typed, script }, a, b) => {
      assert.equal(outcome(typed, { a: String(a), b: String(b) }), new Function('a', 'b', `return ${script}`)(a, b));
    }),
    SEEDED,
  );
});
