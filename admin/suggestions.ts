import { routeUrl } from './screen.js';

interface Suggestion {
  value: string;
  label: string;
  detail: string;
}

const TYPING_MS = 200;

/** Where the item at the caret starts and ends in a typed list. */
function itemAtCaret({ value, selectionStart }: HTMLTextAreaElement): { start: number; end: number } {
  const typed =
    value
      .slice(0, selectionStart)
      .split(/[\n,;]/)
      .at(-1) ?? '';
  const [rest = ''] = value.slice(selectionStart).split(/[\n,;]/);
  return { start: selectionStart - typed.trimStart().length, end: selectionStart + rest.length };
}

function optionFor({ value, label, detail }: Suggestion, index: number): HTMLElement {
  const option = Object.assign(document.createElement('div'), { id: `pp-suggestion-${index}` });
  option.setAttribute('role', 'option');
  option.dataset.value = value;
  option.append(
    Object.assign(document.createElement('bdi'), { textContent: label }),
    ' ',
    Object.assign(document.createElement('small'), { textContent: detail }),
  );
  return option;
}

async function fetchSuggestions(search: string): Promise<Suggestion[]> {
  if (search.length < 2) return [];
  const response = await fetch(routeUrl(`api/suggestions?${new URLSearchParams({ search })}`));
  const { suggestions = [] }: { suggestions?: Suggestion[] } = await response.json();
  return suggestions;
}

function connect(box: HTMLTextAreaElement, list: HTMLElement, status: HTMLElement): void {
  let active = -1;
  let timer: number | undefined;
  /** Counts the changes, so that an answer to an earlier text is dropped. */
  let turn = 0;

  function activate(index: number): void {
    active = index;
    for (const [place, option] of [...list.children].entries()) option.ariaSelected = String(place === index);
    const option = list.children[index];
    if (option) box.setAttribute('aria-activedescendant', option.id);
    else box.removeAttribute('aria-activedescendant');
    option?.scrollIntoView({ block: 'nearest' });
  }
  function show(suggestions: Suggestion[]): void {
    // The API answers in English, so the screen has its own word for a contact page.
    const worded = suggestions.map((one) =>
      one.value.startsWith('[[') ? { ...one, detail: list.dataset.contactPage ?? one.detail } : one,
    );
    list.replaceChildren(...worded.map(optionFor));
    list.hidden = !suggestions.length;
    status.textContent = suggestions.length ? (status.dataset.text ?? '') : '';
    activate(-1);
  }
  function close(): void {
    clearTimeout(timer);
    turn++;
    show([]);
  }
  function pick(option: Element | null | undefined): void {
    if (!(option instanceof HTMLElement)) return;
    const { start, end } = itemAtCaret(box);
    box.setRangeText(`${option.dataset.value}${end === box.value.length ? ', ' : ''}`, start, end, 'end');
    box.dispatchEvent(new Event('input', { bubbles: true }));
    close();
  }
  async function search(): Promise<void> {
    const asked = turn;
    const { start, end } = itemAtCaret(box);
    const typed = box.value.slice(start, end).trim();
    // Suggestions are a convenience, and the preview already says when the site does not answer.
    const suggestions = await fetchSuggestions(typed).catch(() => []);
    if (asked === turn) show(suggestions.filter(({ value, detail }) => value !== typed && detail !== typed));
  }

  box.setAttribute('aria-autocomplete', 'list');
  box.setAttribute('aria-controls', list.id);
  box.addEventListener('input', () => {
    clearTimeout(timer);
    turn++;
    activate(-1);
    timer = setTimeout(search, TYPING_MS);
  });
  box.addEventListener('keydown', (event) => {
    if (list.hidden || event.isComposing) return;
    const count = list.children.length;
    if (event.key === 'ArrowDown') activate((active + 1) % count);
    else if (event.key === 'ArrowUp') activate((active < 1 ? count : active) - 1);
    else if (event.key === 'Enter' && active >= 0) pick(list.children[active]);
    else if (event.key === 'Escape') close();
    else {
      if (/^(Arrow|Home|End)/.test(event.key)) close();
      return;
    }
    event.preventDefault();
  });
  for (const name of ['blur', 'click']) box.addEventListener(name, close);
  // The box keeps the focus, or the list would close before the click.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  list.addEventListener('click', ({ target }) => pick((target as Element).closest('[role=option]')));
}

/** Offers people and contact pages below the To box, for the item that is being typed. */
export function startSuggestions(): void {
  const box = document.querySelector<HTMLTextAreaElement>('#pp-to');
  const list = document.getElementById('pp-suggestions');
  const status = document.getElementById('pp-suggestions-status');
  if (box && list && status) connect(box, list, status);
}
