import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import express from 'express';
import fileUpload from 'express-fileupload';
import multer from 'multer';
import { NO_CHROMIUM, openPage, press } from '../support/browser.js';
import { openSite } from '../support/pagepost.js';
import { fileOf } from '../support/scratch.js';

describe("behind a host's upload middleware", { skip: NO_CHROMIUM }, () => {
  for (const [name, middleware, javaScriptEnabled] of [
    ['express-fileupload', fileUpload(), true],
    ['multer', multer().any(), true],
    ['multer, with no scripts', multer().any(), false],
  ]) {
    test(`a browser's form is sent with its attachment: ${name}`, async (t) => {
      const { url, smtp } = await openSite(t, { mount: (router) => express().use(middleware).use('/email', router) });
      const page = await openPage(t, { user: 'ada', javaScriptEnabled });
      await page.goto(`${url}/compose?page=News`);
      await page.getByLabel('To', { exact: true }).fill('a@example.test');
      await page.locator('[name=message]').fill('Två\nlines');
      await page.getByText('More options').click();
      await page.getByLabel('Attachments').setInputFiles(fileOf('Läs "nu".txt', 'Read me'));
      if (javaScriptEnabled) await page.getByLabel(/^\s*Läs/).waitFor();
      await press(page, 'Send');
      const { attachments } = await smtp.mailTo('a@example.test');
      assert.deepEqual(
        attachments.map(({ content }) => String(content)),
        ['Read me'],
      );
      assert.match(attachments[0].filename, /^Läs .+\.txt$/);
    });
  }
});
