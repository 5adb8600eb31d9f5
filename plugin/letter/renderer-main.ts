// The entry point of the process that renders.
import { loadBundle } from '../base/bundle.js';

const { exports: renderer, saveCodeCache } = loadBundle<typeof import('./render/process.js')>('renderer');
renderer.serve(saveCodeCache);
