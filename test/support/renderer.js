import { Renderer } from '#plugin/letter/renderer.js';

const { warmUp, render } = Renderer.prototype;
const shared = new Renderer();

/** Makes every Pagepost in this process use one real renderer, whose child process takes most of a second to start. */
export function shareRenderer() {
  Object.assign(Renderer.prototype, { warmUp: warmUp.bind(shared), render: render.bind(shared) });
}

/** Until this test ends, each Pagepost starts and stops a renderer of its own. */
export function useOwnRenderer(t) {
  Object.assign(Renderer.prototype, { warmUp, render });
  t.after(shareRenderer);
}
