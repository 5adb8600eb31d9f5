import { median } from '../measure.js';
import { lettersOf } from './words.js';

const NARROWEST_LINE = 140;
const LOWEST_CONTRAST = 3;

const FORMS = { phone: 'with <style>', bare: 'without <style>' };

function overflow({ views }) {
  return Object.entries(FORMS)
    .filter(([form]) => views[form].overflow > 0)
    .map(([form, name]) => ({ kind: 'overflow', example: `${views[form].overflow} px ${name}`, codes: [] }));
}

/** A line can also end early before a long word, so of a few lines the widest counts. */
const widthOf = (lines) => (lines.length < 6 ? Math.max(...lines) : median(lines.slice(1, -1)));

/** The cells of a table with headings are not running text. */
function squeezedText({ views }) {
  return Object.entries(FORMS).flatMap(([form, name]) =>
    views[form].runs
      .filter(
        ({ shown, code, inGrid, text, lineWidths }) =>
          shown && !code && !inGrid && text.length >= 40 && lineWidths.length >= 3,
      )
      .map(({ text, lineWidths }) => ({ text, width: widthOf(lineWidths) }))
      .filter(({ width }) => width < NARROWEST_LINE)
      .map(({ text, width }) => ({ kind: 'squeezed text', example: `${width} px ${name}: ${text}`, codes: [] })),
  );
}

function lowContrast({ reference, views }) {
  return [
    ['light', views.phone, 'light'],
    ['dark', views.dark, 'dark'],
    ['light', views.bare, FORMS.bare],
  ].flatMap(([scheme, { runs }, name]) =>
    runs
      .filter(({ shown, text, contrast }) => {
        const key = lettersOf(text) || text;
        // A mail may keep its light colours in dark mode.
        const own = [scheme, 'light'].map((mode) => reference.contrasts[mode].get(key) ?? Infinity);
        return shown && contrast && contrast < Math.min(LOWEST_CONTRAST, ...own.map((ratio) => ratio - 0.2));
      })
      .map(({ text, contrast }) => ({
        kind: 'low contrast',
        example: `${contrast.toFixed(1)}:1 ${name}: ${text}`,
        codes: [],
      })),
  );
}

export const LAYOUT_CHECKS = [overflow, squeezedText, lowContrast];
