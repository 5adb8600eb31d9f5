import type { Request } from 'express';
import * as z from 'zod';
import { callback } from '../base/option-types.js';

/** A screen, for the host to put into its own layout. */
export interface Screen {
  /** Plain text. */
  title: string;
  /** HTML for the `<head>`: Pagepost's stylesheet and script. */
  head: string;
  /** HTML for the `<body>`. */
  body: string;
  request: Request;
}

const colour = z.string().regex(/^#([\da-f]{3}){1,2}$/i, 'expected a colour such as #0b5cad');
const palette = z
  .strictObject({ accent: colour, onAccent: colour, text: colour, background: colour, surface: colour })
  .partial();

export const screenOptions = z.strictObject({
  /** Returns a whole HTML document around a screen. */
  wrap: callback<(screen: Screen) => string | Promise<string>>().optional(),
  /** Sources that `wrap`'s layout needs, by directive, such as `{ 'font-src': "'self'" }`. */
  csp: z.record(z.string().regex(/^[a-z-]+$/), z.string().regex(/^[^;,\r\n]+$/)).default({}),
  colors: z.strictObject({ light: palette.default({}), dark: palette.default({}) }).prefault({}),
  /** How long a mailing that is sent from the form waits, so that it can be undone. */
  undoSeconds: z.number().nonnegative().max(3600).default(10),
});

export type ScreenSettings = z.output<typeof screenOptions>;
