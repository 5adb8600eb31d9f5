import assert from 'node:assert/strict';
import { test } from 'node:test';
import sharp from 'sharp';
import { letterOf, picture } from '../support/letter.js';

const png = await picture(200, 100);
const SVG =
  '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><rect width="40" height="20" fill="red"/></svg>';

test('an image that is used twice is one part with two references', async () => {
  const { letter, find } = await letterOf('<img src="/a.png"><img src="../../a.png">', { files: { '/a.png': png } });
  assert.deepEqual(
    letter.images.map(({ content }) => content),
    [png],
  );
  assert.equal(find(`img[src="cid:${letter.images[0].cid}"]`).length, 2);
});

test('srcset, picture, lazy loading and data: each give one embedded part', async () => {
  const forms = [
    '<img srcset="/a.png 1x, /a.png 2x">',
    '<picture><source srcset="/a.png"><img alt="x"></picture>',
    '<img src="data:image/gif;base64,R0lGODlhAQABAAAAACw=" data-src="/a.png" loading="lazy"><noscript><img src="/a.png"></noscript>',
    `<img src="data:image/png;base64,${png.toString('base64')}">`,
  ];
  for (const form of forms) {
    const { letter, find, html } = await letterOf(form, { files: { '/a.png': png } });
    assert.deepEqual(
      letter.images.map(({ content }) => content),
      [png],
      form,
    );
    assert.equal(find('img').length, 1);
    assert.match(find('img').attr('width'), /^\d+$/);
    assert.doesNotMatch(html, /srcset|data:|<source|loading=/);
  }
});

test('a large image gets a numeric width that fits', async () => {
  const { find } = await letterOf('<img src="/a.png" style="width:auto;max-width:100%">', {
    files: { '/a.png': await picture(2400, 1200) },
  });
  assert.equal(find('img').attr('width'), '600');
});

test('SVG and WebP become PNG', async () => {
  const files = { '/a.svg': Buffer.from(SVG), '/b.webp': await picture(30, 30, 'webp') };
  const { letter, find } = await letterOf(`<img src="/a.svg"><img src="/b.webp">${SVG.replace('red', 'blue')}`, {
    files,
  });
  for (const { type, content } of letter.images)
    assert.deepEqual([type, (await sharp(content).metadata()).format], ['image/png', 'png']);
  assert.deepEqual(
    find('img')
      .toArray()
      .map(({ attribs }) => attribs.width),
    ['40', '30', '40'],
  );
  assert.equal(letter.images.length, 3);
});

test('an outside image stays a link, and a missing or broken one is reported', async () => {
  const outside = await letterOf('<img src="https://cdn.example.test/a.png">');
  assert.deepEqual([outside.find('img').attr('src'), outside.codes], ['https://cdn.example.test/a.png', []]);
  const { warnings } = await letterOf('<img src="/gone.png"><img src="/bad.png">', {
    files: { '/bad.png': Buffer.from('<html>Sign in') },
  });
  assert.equal(warnings[0].code, 'image-missing');
  assert.match(warnings.map(({ message }) => message).join(), /gone\.png.*bad\.png/);
});

test('over the budget, images are linked and the sender is told', async () => {
  const files = { '/a.png': png, '/b.png': await picture(200, 100, 'png', '#963') };
  const { letter, find, codes } = await letterOf('<img src="/a.png"><img src="/b.png">', {
    files,
    limits: { embeddedImageBytes: png.length + 10 },
  });
  assert.deepEqual(
    [letter.images.length, find('img').last().attr('src'), codes],
    [1, 'https://wiki.example.test/b.png', ['image-budget']],
  );
});

test('too many images are refused by name', async () => {
  await assert.rejects(letterOf('<img src="/a.png"><img src="/b.png">', { limits: { images: 1 } }), {
    message: /limits\.images/,
  });
});

test('an image with too many pixels is refused by name', async () => {
  const files = { '/a.png': await picture(20, 10) };
  assert.equal((await letterOf('<img src="/a.png">', { files, limits: { imagePixels: 200 } })).letter.images.length, 1);
  await assert.rejects(letterOf('<img src="/a.png">', { files, limits: { imagePixels: 199 } }), {
    message: /a\.png.*limits\.imagePixels/,
  });
});

test('missing images in one folder with a long name are each counted', async () => {
  const { warnings } = await letterOf(
    ['a', 'b'].map((name) => `<img src="${'folder'.repeat(20)}/${name}.png">`).join(''),
  );
  assert.match(warnings[0].message, /^2 images.*\/a\.png and .*\/b\.png/);
});
