import { t } from '../../base/i18n.js';
import { oneLine, someOf } from '../../base/text/wording.js';
import type { Warning } from '../../base/warning.js';

type Kind = 'template' | 'link' | 'hidden' | 'cell' | 'markup' | 'theme';
export type Problem = [Kind, example: string];

/** What could not be rendered as the author meant. Each kind becomes one warning. */
export class Problems {
  readonly #examples: Record<Kind, Set<string>> = {
    template: new Set(),
    link: new Set(),
    hidden: new Set(),
    cell: new Set(),
    markup: new Set(),
    theme: new Set(),
  };

  add(kind: Kind, example: string): void {
    this.#examples[kind].add(oneLine(example.length > 80 ? `${example.slice(0, 80)}…` : example));
  }

  list(): Problem[] {
    return Object.entries(this.#examples).flatMap(([kind, set]) =>
      Array.from(set, (example): Problem => [kind as Kind, example]),
    );
  }

  warnings(): Warning[] {
    const [template, link, hidden, cell, markup, theme] = Object.values(this.#examples).map((set) =>
      set.size ? someOf([...set]) : '',
    );
    const warnings: Warning[] = [];
    if (template) {
      const message = t(
        'The page has template syntax that only its own site can render, so it arrives as typed or not at all: {template}.',
        { template },
      );
      warnings.push({ code: 'template-syntax', message });
    }
    if (theme) {
      const message = t(
        "The site's theme draws these shortcodes, and may add to them. The mail shows plain boxes: {theme}.",
        { theme },
      );
      warnings.push({ code: 'template-syntax', message });
    }
    if (link) {
      const message = t('These links lead to no page, heading or file that you may read: {link}.', { link });
      warnings.push({ code: 'link-missing', message });
    }
    if (hidden) {
      const message = t('Text that may be a comment or front matter was left out. It starts at: {hidden}.', { hidden });
      warnings.push({ code: 'content-lost', message });
    }
    if (cell) {
      const message = t(
        'A row of a table has more cells than its headings, so these are left out: {cell}. Add a heading, or put a backslash before a pipe that is text.',
        { cell },
      );
      warnings.push({ code: 'content-lost', message });
    }
    if (markup) {
      const message = t('A link or a table is not well formed, so its Markdown shows as typed: {markup}.', { markup });
      warnings.push({ code: 'content-lost', message });
    }
    return warnings;
  }
}
