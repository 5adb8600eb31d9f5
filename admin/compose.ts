import { fetchScreen, routeUrl, showNotice, showUnreachable, update } from './screen.js';

const TYPING_MS = 450;

/** Posts the form in the background, and takes the parts that are marked as live from the answer. */
async function post(form: HTMLFormElement, button?: HTMLButtonElement): Promise<void> {
  const body = new FormData(form, button);
  const uploading = [...form.querySelectorAll<HTMLInputElement>('[type=file]')].map((input) => ({
    input,
    file: input.files?.[0],
  }));
  const before = new Map(
    [...form.querySelectorAll<HTMLInputElement>('input, select')].map((input) => [input, stateOf(input)]),
  );
  const { screen } = await fetchScreen(routeUrl('compose'), {
    method: 'POST',
    body,
    headers: { 'X-Pagepost-Live': '1' },
  });
  if (!screen.querySelector('.pp-compose')) return showNotice(screen.querySelector('.pp-card p')?.textContent ?? '');

  // The answer lists these files as uploaded, so they need not go again.
  for (const { input, file } of uploading) if (input.files?.[0] === file) input.value = '';
  const isNewer = (element: Element): boolean =>
    before.has(element as HTMLInputElement) &&
    before.get(element as HTMLInputElement) !== stateOf(element as HTMLInputElement);
  for (const fresh of screen.querySelectorAll('[data-live]')) {
    const shown = document.getElementById(fresh.id);
    if (shown) update(shown, fresh, (element) => element.matches('[type=file]') || isNewer(element));
  }
  if (uploading.some(({ input, file }) => file && input.name === 'file'))
    document.querySelector('#pp-answer, #pp-reading')?.scrollIntoView({ block: 'nearest' });
  const notice = screen.querySelector('.pp-notice')?.textContent;
  if (notice) showNotice(notice);
}

function stateOf({ value, checked }: HTMLInputElement): string {
  return `${checked}/${value}`;
}

function guessZone(select: HTMLSelectElement): void {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  if (![...select.options].some(({ value }) => value === timeZone)) select.add(new Option(timeZone));
  select.value = timeZone;
}

async function suggestPages({ list, value }: HTMLInputElement): Promise<void> {
  if (list?.id !== 'pp-pages') return;
  const response = await fetch(routeUrl(`api/pages?${new URLSearchParams({ search: value })}`));
  const { titles = [] }: { titles?: string[] } = await response.json();
  list.replaceChildren(...titles.map((title) => new Option(title)));
}

/** Chooses the suggested record type in place. That never adds recipients. */
function useRecords(form: HTMLFormElement, type: string): void {
  const select = form.querySelector<HTMLSelectElement>('[name=records]');
  const everyone = form.querySelector<HTMLInputElement>('[name=allRecords]');
  if (!select || !everyone) return;
  select.value = type;
  everyone.checked = false;
  select.focus();
  select.dispatchEvent(new Event('input', { bubbles: true }));
}

function useEachRow(form: HTMLFormElement): void {
  const box = form.querySelector<HTMLInputElement>('[name=eachRow]');
  box?.closest('details')?.toggleAttribute('open', true);
  box?.focus();
  box?.click();
}

export function startCompose(): void {
  const form = document.querySelector<HTMLFormElement>('.pp-compose');
  if (!form) return;
  for (const select of form.querySelectorAll<HTMLSelectElement>('[data-guess]')) guessZone(select);

  // One request at a time, so that the answers cannot overtake each other.
  let last = Promise.resolve();
  let timer: number | undefined;
  const inTurn = (work: () => Promise<void>): void => {
    clearTimeout(timer);
    form.ariaBusy = 'true';
    const turn = last.then(work).catch(showUnreachable);
    last = turn;
    turn.then(() => {
      if (last === turn) form.ariaBusy = null;
    });
  };

  form.addEventListener('input', ({ target }) => {
    const field = target as HTMLInputElement;
    if ('quiet' in field.dataset) return;
    const isTyped = field.matches('textarea, input:not([type]), [type=search]');
    const look = (): Promise<unknown> => Promise.all([suggestPages(field), post(form)]);
    clearTimeout(timer);
    timer = setTimeout(() => inTurn(async () => void (await look())), isTyped ? TYPING_MS : 0);
  });

  form.addEventListener('submit', (event) => {
    const button = event.submitter as HTMLButtonElement;
    clearTimeout(timer);
    if (button.name === 'useRecords' || button.name === 'useEachRow') {
      event.preventDefault();
      return button.name === 'useRecords' ? useRecords(form, button.value) : useEachRow(form);
    }
    if (button.name !== 'look' && !['look', 'test'].includes(button.value)) return;
    event.preventDefault();
    inTurn(() => post(form, button.form ? button : undefined));
  });
}
