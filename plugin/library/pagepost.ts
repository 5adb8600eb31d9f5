import type { Request, RequestHandler } from 'express';
import { type Options, parseOptions } from '../app/options.js';
import { openParts, type Parts } from '../app/services.js';
import { EVERYTHING } from '../audience/recipient.js';
import type { Suppression } from '../audience/suppressions.js';
import { PagepostError } from '../base/error.js';
import type { PagepostEvents } from '../base/events.js';
import { validate } from '../base/validate.js';
import { caveats } from '../outbox/caveats.js';
import { CONTROLS, type Control, control } from '../outbox/control.js';
import type { Delivery, Mailing } from '../outbox/mailing.js';
import { readDeliveries, readMailing } from '../outbox/store/mailings.js';
import { THE_OPERATOR } from '../sending/context.js';
import { withDraft } from '../sending/draft.js';
import { type Preview, previewOf } from '../sending/preview.js';
import { type MessageRequest, pageRequest, type SendRequest } from '../sending/requests.js';
import { sendMessage } from '../sending/send-message.js';
import { sendPage } from '../sending/send-page.js';
import { type PageLinks, pageLinks } from '../web/page-links.js';
import { createRouter } from '../web/router.js';

/** A running Pagepost. Its methods act as the operator, who may read everything and has no caps. */
export interface Pagepost {
  /** The screens and the JSON API. Mount it with `app.use(path, router)`. */
  router: RequestHandler;
  /** The "Email this page" links to show on a page. There are none for someone who may not send. */
  pageLinks(request: Request, title: string): Promise<PageLinks>;
  /** Queues a page, and resolves once all of the mailing is stored. */
  send(request: SendRequest): Promise<Mailing>;
  /** Works out what `send` would do, and queues nothing. */
  preview(request: SendRequest): Promise<Preview>;
  /** Queues one plain message. */
  sendMessage(request: MessageRequest): Promise<Mailing>;
  mailing(id: string): Promise<Mailing>;
  deliveries(id: string): AsyncIterable<Delivery>;
  /** Pauses, resumes or cancels a mailing, retries its failed deliveries, or resends or dismisses its unknown ones. */
  control(id: string, action: Control): Promise<Mailing>;
  suppressions: {
    list(): AsyncIterable<Suppression>;
    add(email: string, note?: string): Promise<void>;
    remove(email: string): Promise<void>;
  };
  /** Returns a function that stops the listening. */
  on<Name extends keyof PagepostEvents>(name: Name, listener: (event: PagepostEvents[Name]) => unknown): () => void;
  /** Delivers until nothing is left that is due now. For scripts and tests. */
  drain(): Promise<void>;
  /** Finishes the messages in flight, and stops. What is still queued goes out after the next start. */
  close(): Promise<void>;
}

/** Starts the work that goes on in the background, if it is wanted here, and gives the public face of `parts`. */
export function startPagepost(parts: Parts): Pagepost {
  const { settings, suppressions } = parts;
  const { router, close: closeScreens } = createRouter(parts);
  const worker = settings.outbox.worker ? parts.startWorker({ life: 'background' }) : undefined;
  if (worker) parts.fetcher.startTimer();

  return {
    router,
    pageLinks: (request, title) => pageLinks(parts, request, title),
    send: async (request) => sendPage(parts, validate(pageRequest, request, 'bad-request'), THE_OPERATOR),
    preview: async (request) =>
      withDraft(parts, validate(pageRequest, request, 'bad-request'), THE_OPERATOR, (draft) => previewOf(parts, draft)),
    sendMessage: (request) => sendMessage(parts, request, THE_OPERATOR),
    mailing: (id) => readMailing(parts, id),
    async *deliveries(id) {
      yield* readDeliveries(parts, await readMailing(parts, id));
    },
    async control(id, action) {
      if (!CONTROLS.includes(action))
        throw new PagepostError('bad-request', `The action must be one of ${CONTROLS.join(', ')}.`);
      return control(parts, id, action, THE_OPERATOR).finally(parts.wake);
    },
    suppressions: {
      list: () => suppressions.list(),
      add: (email, note) => suppressions.add(email, [EVERYTHING], 'admin', note),
      remove: async (email) => void (await suppressions.remove(email)),
    },
    on: (name, listener) => parts.events.on(name, listener),
    drain: () => worker?.drained() ?? parts.startWorker({ life: 'drain' }).ended,
    close() {
      closeScreens();
      return parts.close();
    },
  };
}

export async function openPagepost(options: Options): Promise<Pagepost> {
  const parts = await openParts(parseOptions(options));
  // A script sees no screen, and a forgotten variable must not pass for mail that was sent.
  for (const caveat of caveats(parts)) parts.settings.logger.warn({}, caveat);
  return startPagepost(parts);
}
