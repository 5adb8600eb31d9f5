import { chromium } from 'playwright-core';
import { pathOf } from './scratch.js';

const args = ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];

/** Real Chromium, which can reach nothing but loopback. */
export const launchChromium = () => chromium.launch({ executablePath: pathOf('chromium'), args });
