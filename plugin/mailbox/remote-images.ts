/** In sanitised HTML a remote image has this as its first attribute, in place of `src`, so that it does not load. */
export const REMOTE_SOURCE = 'data-remote';

const REMOTE_IMAGE = new RegExp(`<img ${REMOTE_SOURCE}(="[^"<>]*")`, 'g');

export function withRemoteImages(html: string, show: boolean): string {
  return html.replace(REMOTE_IMAGE, show ? '<img src$1' : '<img');
}
