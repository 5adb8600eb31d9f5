// Moves about the mailbox without page loads. Each place keeps its own address, so Back and bookmarks work.
import { refresh } from './poll.js';
import { dropNoticeFromAddress, fetchScreen, routeUrl, screenIn, showNotice, showUnreachable } from './screen.js';

let latest = 0;

/** Opening a message is a GET, which must change nothing, so the mark is a request of its own. */
async function markRead(): Promise<void> {
  const screen = screenIn(document);
  const ids = screen.querySelector<HTMLElement>('[data-unread]')?.dataset.unread;
  if (!ids) return;
  await fetch(routeUrl('api/mailbox/read'), {
    method: 'POST',
    body: new URLSearchParams({ csrf: screen.dataset.csrf ?? '', ids }),
  });
  if (screen.isConnected) await refresh();
}

function copyTicks(from: HTMLElement, to: HTMLElement): void {
  const ticked = new Set(
    Array.from(from.querySelectorAll<HTMLInputElement>('[name=ids]:checked'), ({ value }) => value),
  );
  const boxes = [...to.querySelectorAll<HTMLInputElement>('[name=ids]')];
  for (const box of boxes) box.checked = ticked.has(box.value);
  const all = to.querySelector<HTMLInputElement>('[data-all]');
  if (all) all.checked = boxes.every(({ checked }) => checked);
}

async function go(url: string, request?: RequestInit, keepsTicks = false): Promise<void> {
  const turn = ++latest;
  const { screen, title, redirected, url: reached } = await fetchScreen(url, request);
  if (turn !== latest) return;
  const placeOf = (address: string): string => address.replace(/[?&]notice=[^&]*/, '');
  // The address changes first, since the screen's links are relative to it.
  if ((!request || redirected) && placeOf(reached) !== location.href) history.pushState(null, '', reached);
  dropNoticeFromAddress();
  const notice = screen.querySelector('.pp-notice');
  notice?.remove();
  if (keepsTicks) copyTicks(screenIn(document), screen);
  screenIn(document).replaceWith(screen);
  document.title = title;
  const start =
    screen.querySelector<HTMLElement>('[autofocus]') ??
    Object.assign(screen.querySelector('h1') ?? screen, { tabIndex: -1 });
  start.focus();
  // A screen reader tells of a change to a status, not of one that arrives with its text.
  if (notice) requestAnimationFrame(() => showNotice(notice.textContent ?? ''));
  await markRead();
}

function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest<HTMLAnchorElement>('[data-mailbox] a:not([download], [target])');
  const wantsOwnTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link?.href.startsWith(routeUrl('mailbox')) || wantsOwnTab) return;
  event.preventDefault();
  go(link.href).catch(showUnreachable);
}

function submitForm(event: SubmitEvent): void {
  const form = event.target as HTMLFormElement;
  if (!form.closest('[data-mailbox]')) return;
  event.preventDefault();
  const data = new FormData(form, event.submitter);
  const fields = new URLSearchParams(data as unknown as string[][]);
  const action = new URL(event.submitter?.getAttribute('formaction') ?? form.action, location.href).href;
  const body = form.enctype === 'multipart/form-data' ? data : fields;
  (form.method === 'get'
    ? go(`${action}?${fields}`)
    : go(action, { method: 'POST', body }, 'keepsTicks' in form.dataset)
  ).catch(showUnreachable);
}

function tickAll({ target }: Event): void {
  if (!(target instanceof HTMLInputElement) || !('all' in target.dataset)) return;
  for (const box of target.form?.querySelectorAll<HTMLInputElement>('[name=ids]') ?? []) box.checked = target.checked;
}

export function startMailbox(): void {
  if (!document.querySelector('[data-mailbox]')) return;
  // The browser asks for the icon again after each move, when a relative address would lead elsewhere.
  for (const icon of document.querySelectorAll<HTMLLinkElement>('link[rel=icon]')) icon.setAttribute('href', icon.href);
  document.addEventListener('click', followLink);
  document.addEventListener('submit', submitForm);
  document.addEventListener('change', tickAll);
  addEventListener('popstate', () => go(location.href).catch(() => location.reload()));
  markRead().catch(showUnreachable);
}
