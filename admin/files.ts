import { showNotice } from './screen.js';

/** Refuses a file that is too large before it is uploaded, so that the rest of the form is not lost with it. */
export function startFileChecks(): void {
  function check({ target }: Event): void {
    if (!(target instanceof HTMLInputElement) || !target.dataset.most) return;
    const most = Number(target.dataset.most);
    const large = [...(target.files ?? [])].find(({ size }) => size > most);
    if (!large) return;
    showNotice((target.dataset.tooLarge ?? '').replaceAll('{name}', () => large.name));
    target.value = '';
  }
  document.addEventListener('input', check, { capture: true });
}
