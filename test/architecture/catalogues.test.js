import assert from 'node:assert/strict';
import { test } from 'node:test';
import { placeholdersOf } from '#plugin/base/translations.js';
import { catalogues, textsInSource } from '../../scripts/texts.js';

const LANGUAGES = { mail: 'ar de en es fr it ja nl pl pt ru sv zh', screens: 'de en es fr' };

for (const [part, wanted] of Object.entries(textsInSource())) {
  test(`each catalogue for ${part} has all texts of the source, no others, and the same placeholders`, () => {
    const found = catalogues(part);
    assert.equal(found.map(({ tag }) => tag).join(' '), LANGUAGES[part]);
    for (const { tag, texts } of found) {
      const lacking = wanted.filter((text) => !texts[text]);
      const unused = Object.keys(texts).filter((text) => !wanted.includes(text));
      assert.deepEqual({ lacking, unused }, { lacking: [], unused: [] }, `${part}/${tag}.json: run "npm run texts"`);
      for (const text of wanted) assert.deepEqual(placeholdersOf(texts[text]), placeholdersOf(text), `${tag}: ${text}`);
    }
  });
}
