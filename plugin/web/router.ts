import express, { type Request, type RequestHandler, type Response } from 'express';
import { Drafts } from '../composing/drafts.js';
import { PagepostError } from '../error.js';
import type { Parts } from '../parts.js';
import { admit, identify, stranger } from './access.js';
import { type BodyReader, parseQuery, readBody } from './body.js';
import { checkCsrf } from './csrf.js';
import { errorReply, respond } from './respond.js';
import type { Reply, Route, Visit } from './route.js';
import { ROUTES } from './routes/index.js';

const FIELD_BYTES = { public: 10_000, signedIn: 10_000_000 };

function startVisit(parts: Parts, drafts: Drafts, request: Request): Visit {
  const visit: Visit = {
    ...stranger(request),
    parts,
    drafts,
    request,
    // The host's own query parser may give objects, or nothing.
    fields: request.method === 'POST' ? {} : parseQuery(request.url.replace(/^[^?]*\??/, '')),
    uploaded: [],
    text: (name) => String([request.params[name] ?? visit.fields[name] ?? ''].flat().at(-1)),
  };
  return visit;
}

/** Nothing of the body is read for someone who may not be here, and no file is stored before the token has been seen. */
async function letIn(
  visit: Visit,
  { access, method, takesFiles }: Pick<Route, 'access' | 'method' | 'takesFiles'>,
): Promise<void> {
  const { parts, request } = visit;
  if (access === 'public') {
    if (method === 'post') visit.fields = await readBody(request, { mostBytes: FIELD_BYTES.public });
    return;
  }
  Object.assign(visit, await identify(parts.settings, request));
  admit(visit, access, parts.settings);
  if (method === 'get') return;
  const onFile: BodyReader['onFile'] = async (field, about, content, before) => {
    checkCsrf(parts.tokens, visit.sender, request, before.csrf);
    visit.uploaded.push(field);
    return (await parts.uploads.add(visit.sender.id, about, content)).id;
  };
  const { csrf, ...fields } = await readBody(request, {
    mostBytes: FIELD_BYTES.signedIn,
    onFile: takesFiles && onFile,
  });
  checkCsrf(parts.tokens, visit.sender, request, csrf);
  visit.fields = fields;
}

export function createRouter(parts: Parts): { router: RequestHandler; close(): void } {
  const drafts = new Drafts(parts);
  const routes = express.Router();
  let firstSeenAt: string | undefined;

  function handler(
    route: Parameters<typeof letIn>[1],
    asJson: boolean,
    answer: (visit: Visit) => Promise<Reply> | Reply,
  ): RequestHandler {
    return (request: Request, response: Response) => {
      firstSeenAt ??= request.baseUrl;
      const visit = startVisit(parts, drafts, request);
      letIn(visit, route)
        .then(async () => respond(visit, response, await answer(visit)))
        .catch((error: unknown) =>
          response.headersSent ? void response.destroy() : respond(visit, response, errorReply(visit, error, asJson)),
        )
        .catch(() => response.status(500).end());
    };
  }

  for (const route of ROUTES) {
    const { method, path, screen, api } = route;
    if (screen) routes[method](path, handler(route, false, screen));
    if (api)
      routes[method](
        `/api${path}`,
        handler(route, true, async (visit) => ({ json: await api(visit) })),
      );
  }
  routes.use(
    '/api',
    handler({ access: 'public', method: 'get' }, true, ({ request }) => {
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
  parts.locateRouter(() =>
    isOnApp && /^[\w/.~%-]*$/.test(mounted.path()) ? mounted.path().replace(/\/+/g, '/') : firstSeenAt,
  );
  return { router: mounted, close: () => drafts.close() };
}
