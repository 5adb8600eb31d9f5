import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { IntlMessageFormat } from 'intl-messageformat';
import { t } from '#plugin/base/i18n.js';
import { sourceFiles } from '../support/source.js';

const CALL = /(?<![\w.]|function )t\(\s*('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")?/g;

test('each text is written out where it is used, and is valid ICU MessageFormat', () => {
  const calls = sourceFiles().flatMap(({ path, text }) =>
    Array.from(text.matchAll(CALL), ([, quoted]) => [path, quoted]),
  );
  assert.ok(calls.length > 100);
  for (const [path, quoted] of calls) {
    assert.ok(quoted, `${path} gives t() something other than a string`);
    assert.doesNotThrow(
      () => new IntlMessageFormat(runInNewContext(quoted), 'en', undefined, { ignoreTag: true }),
      quoted,
    );
    // In ICU, an apostrophe before a brace starts a quotation, in which no value is filled in.
    assert.doesNotMatch(runInNewContext(quoted), /'\{\w+\}/, quoted);
  }
});

test('a value stays text, and a count is worded for its number', () => {
  const message = '{name} has {count, plural, one {# <boat>} other {# boats}}.';
  assert.equal(t(message, { name: "{count} '<b>", count: 1 }), "{count} '<b> has 1 <boat>.");
  assert.equal(t(message, { name: 'Mia', count: 1200 }), 'Mia has 1,200 boats.');
});

test('a text with only plain values reads as ICU MessageFormat words it', () => {
  const mark = fc.constantFrom('{name}', '{other}', '{count}', '{ name }', "'", '<b>', '>', '#', '|', 'é ', '$&');
  const values = { name: "$& {other} '", other: '', count: 1200 };
  const icu = (message) => new IntlMessageFormat(message, 'en', undefined, { ignoreTag: true }).format(values);
  fc.assert(
    fc.property(fc.string({ unit: mark, minLength: 1 }), (message) => assert.equal(t(message, values), icu(message))),
    { seed: 22, numRuns: 2000 },
  );
  assert.throws(() => t('Dear {name}', {}), /"name" was not provided/);
});
