import express, { type Request, type RequestHandler, type Response } from 'express';
import { anonymous } from '../app/access.js';
import type { App } from '../app/index.js';
import { PagepostError } from '../base/error.js';
import { ENGLISH, inLanguage, type Language } from '../base/i18n.js';
import { type BodyReader, parseQuery, readBody } from './body.js';
import { checkCsrf } from './csrf.js';
import { languageOf } from './language.js';
import { errorResult, respond } from './respond.js';
import type { Route, RouteContext, RouteResult } from './route.js';
import { ROUTES } from './routes/index.js';
import { checkShape, withFlatExcept } from './shape.js';

type Entry = Omit<Route, 'screen' | 'api'>;

const FIELD_BYTES = { public: 10_000, signedIn: 10_000_000 };

function contextFor(app: App, request: Request): RouteContext {
  const context: RouteContext = {
    app,
    actor: anonymous(request),
    request,
    // The host's own query parser may give objects, or nothing.
    fields: request.method === 'POST' ? {} : parseQuery(request.url.replace(/^[^?]*\??/, '')),
    uploaded: [],
    text: (name) => String([request.params[name] ?? context.fields[name] ?? ''].flat().at(-1)),
  };
  return context;
}

async function identify(context: RouteContext, { access }: Entry): Promise<void> {
  if (access !== 'public') context.actor = await context.app.identify(context.request);
}

/** Nothing of the body is read for someone who may not be here, and no file is stored before the token has been seen. */
async function authoriseAndRead(
  context: RouteContext,
  { access, method, takesFiles, forPrograms }: Entry,
): Promise<void> {
  const { app, actor, request } = context;
  if (access === 'public') {
    if (method === 'post' && !forPrograms)
      context.fields = checkShape(await readBody(request, { mostBytes: FIELD_BYTES.public }));
    return;
  }
  app.requireAccess(actor, access);
  if (method === 'get') return;
  const onFile: BodyReader['onFile'] = async (field, about, content, before) => {
    checkCsrf(app.tokens, actor, request, before.csrf);
    context.uploaded.push(field);
    return (await app.addUpload(actor, about, content)).id;
  };
  const body = await readBody(request, { mostBytes: FIELD_BYTES.signedIn, onFile: takesFiles && onFile });
  const { csrf, ...fields } = checkShape(withFlatExcept(body));
  checkCsrf(app.tokens, actor, request, csrf);
  context.fields = fields;
}

export function createRouter(app: App): RequestHandler {
  const routes = express.Router();
  let firstSeenAt: string | undefined;

  function handler(
    route: Entry,
    asJson: boolean,
    answer: (context: RouteContext) => Promise<RouteResult> | RouteResult,
  ): RequestHandler {
    async function serve(context: RouteContext, response: Response, identified: Promise<void>): Promise<void> {
      try {
        await identified;
        await authoriseAndRead(context, route);
        await respond(context, response, await answer(context));
      } catch (error) {
        if (response.headersSent) response.destroy();
        else await respond(context, response, errorResult(context, error, asJson));
      }
    }

    return (request: Request, response: Response) => {
      firstSeenAt ??= request.baseUrl;
      const context = contextFor(app, request);
      const identified = identify(context, route);
      // What programs read stays English.
      const language = (): Language => (asJson || route.path.endsWith('.csv') ? ENGLISH : languageOf(context, route));
      Promise.allSettled([identified])
        .then(() => inLanguage(language(), () => serve(context, response, identified)))
        .catch(() => response.status(500).end());
    };
  }

  for (const route of ROUTES) {
    const { method, path, screen, api } = route;
    if (screen) routes[method](path, handler(route, route.forPrograms ?? false, screen));
    if (api)
      routes[method](
        `/api${path}`,
        handler(route, true, async (context) => ({ json: await api(context) })),
      );
  }
  routes.use(
    '/api',
    handler({ access: 'public', method: 'get', path: '/api' }, true, ({ request }) => {
      throw new PagepostError('not-found', `The API has no ${request.method} ${request.path}.`);
    }),
  );

  // An application is told where it is mounted, and a router is not. This one does nothing else: unlike a real one, it
  // leaves the request with the host's own prototype and settings.
  const mounted = Object.assign(express(), { handle: routes });
  let isOnApp = false;
  mounted.on('mount', () => {
    isOnApp = true;
  });
  app.locateRouter(() =>
    isOnApp && /^[\w/.~%-]*$/.test(mounted.path()) ? mounted.path().replace(/\/+/g, '/') : firstSeenAt,
  );
  return mounted;
}
