import { fetchScreen, screenIn, update } from './screen.js';

/** Well within the request limits that strict hosts set. */
const EVERY_MS = 1500;

/** Brings the screen up to date, and leaves what the reader has typed or ticked. */
export async function refresh(): Promise<void> {
  const shown = screenIn(document);
  const { screen } = await fetchScreen(location.href);
  if (shown.isConnected)
    update(shown, screen, (element) => element.matches('#pp-notice, select, input:not([type=hidden])'));
}

export function startPolling(): void {
  setTimeout(async () => {
    // After a failure, the next round tries again.
    if (!document.hidden && 'moving' in screenIn(document).dataset) await refresh().catch(() => {});
    startPolling();
  }, EVERY_MS);
}
