import morphdom from 'morphdom';
import { showLocalTimes } from './times.js';

export interface Fetched {
  url: string;
  title: string;
  screen: HTMLElement;
  redirected: boolean;
}

export function screenIn(page: Document): HTMLElement {
  const screen = page.querySelector<HTMLElement>('.pagepost');
  if (!screen) throw new Error('The answer is no screen of ours.');
  return screen;
}

export function routeUrl(path: string): string {
  return new URL(screenIn(document).dataset.root + path, location.href).href;
}

export async function fetchScreen(url: string, request?: RequestInit): Promise<Fetched> {
  const response = await fetch(url, request);
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const screen = screenIn(page);
  showLocalTimes(screen);
  return { url: response.url, title: page.title, screen, redirected: response.redirected };
}

/** Makes `shown` like `fresh` without disturbing the reader: focus, open sections and whatever `keep` picks stay. */
export function update(shown: Element, fresh: Element, keep: (element: Element) => boolean): void {
  morphdom(shown, fresh, {
    // A frame that was given another address would add a step to Back, so it is replaced instead.
    getNodeKey: (node) =>
      node instanceof HTMLIFrameElement ? node.getAttribute('src') : (node as Element).getAttribute?.('id'),
    onBeforeElUpdated(from, to) {
      if (from instanceof HTMLDetailsElement) to.toggleAttribute('open', from.open);
      return !keep(from);
    },
  });
}

export function showNotice(text: string): void {
  const notice = Object.assign(document.createElement('p'), { className: 'pp-notice', textContent: text });
  document.getElementById('pp-notice')?.replaceChildren(notice);
}

export function showUnreachable(): void {
  showNotice(screenIn(document).dataset.unreachable ?? '');
}

/** So that a reload or a bookmark does not repeat it. */
export function dropNoticeFromAddress(): void {
  const url = new URL(location.href);
  if (!url.searchParams.has('notice')) return;
  url.searchParams.delete('notice');
  history.replaceState(history.state, '', url);
}
