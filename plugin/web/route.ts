import type { Request } from 'express';
import type { Access, Actor } from '../app/access.js';
import type { App } from '../app/index.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';

export type Fields = Record<string, unknown>;

/** What a route is given. */
export interface RouteContext {
  app: App;
  actor: Actor;
  request: Request;
  /** A GET's query, or a POST's body. An uploaded file stands as the id of its upload. */
  fields: Fields;
  /** The fields that came with a file in this very request. */
  uploaded: string[];
  /** A parameter of the path, or else a field as text. */
  text(name: string): string;
}

export type RouteResult =
  | { view: string; title: string; data: object; status?: number }
  /** Relative to the router, unless it is a whole URL. */
  | { redirect: string }
  | { json: unknown; status?: number; headers?: Record<string, string> }
  /** A document that is somebody's own HTML, for a sandboxed frame. */
  | { framed: string; remoteImages: boolean }
  | { download: Buffer | AsyncIterable<string | Buffer>; filename: string; type?: string }
  | { asset: string | Buffer; type: string };

export interface Route {
  method: 'get' | 'post';
  path: string;
  /**
   * The use cases check access themselves. This has it checked before the body is read. Nobody is identified for a
   * `public` route, and it takes no CSRF token.
   */
  access: 'public' | Exclude<Access, 'operator'>;
  takesFiles?: true;
  /** Its screen is in the language of the mail that led there. */
  forRecipients?: true;
  /** It answers in JSON and in English at `path`, and reads its own body. */
  forPrograms?: true;
  /** Answers at `path`. */
  screen?(context: RouteContext): Promise<RouteResult> | RouteResult;
  /** Answers at `/api` and `path`, with the value as JSON. */
  api?(context: RouteContext): Promise<unknown> | unknown;
}

/** A path with those parameters that have a value. */
export function linkTo(path: string, parameters: Record<string, string | number | undefined | false>): string {
  const query = String(
    new URLSearchParams(
      Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, String(value)] as [string, string]] : [])),
    ),
  );
  return query ? `${path}?${query}` : path;
}

/** A field that counts something. Anything else is 0. */
export function numberIn(context: RouteContext, name: string): number {
  return /^\d{1,9}$/.test(context.text(name)) ? Number(context.text(name)) : 0;
}

/** A field that narrows a list. A mistake in it is refused, since the whole list would pass for the answer. */
export function choiceIn<Choice extends string>(
  context: RouteContext,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const given = context.text(name).toLowerCase();
  const choice = choices.find((known) => known === given);
  if (given && !choice)
    throw new PagepostError(
      'bad-request',
      t('"{name}" must be one of {choices}.', { name, choices: choices.join(', ') }),
    );
  return choice;
}
