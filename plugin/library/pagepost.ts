import type { Request, RequestHandler } from 'express';
import * as z from 'zod';
import { THE_OPERATOR } from '../app/access.js';
import type { App } from '../app/index.js';
import { openApp } from '../app/index.js';
import type { Options } from '../app/options.js';
import type { PagepostEvents } from '../app/services.js';
import type { PageLinks } from '../app/use-cases/forms.js';
import type { ImportedMessage } from '../app/use-cases/mailbox.js';
import type { WaitingMailing } from '../app/use-cases/mailings.js';
import type { Conversation } from '../app/use-cases/messages.js';
import type { PersonExport } from '../app/use-cases/people.js';
import type { SeriesWithRuns } from '../app/use-cases/series.js';
import type { SuppressionFile } from '../app/use-cases/suppressions.js';
import type { SuppressionImport } from '../audience/import-suppressions.js';
import type { Suppression } from '../audience/suppressions.js';
import { toArray } from '../base/iterables.js';
import { validate } from '../base/validate.js';
import type { Finding } from '../doctor/finding.js';
import type { MailingResponse } from '../mailbox/context.js';
import type { LastCheck } from '../mailbox/fetcher.js';
import { FOLDERS } from '../mailbox/folders.js';
import type { MessageSummary } from '../mailbox/messages.js';
import type { Described } from '../mailbox/reading/describe.js';
import type { Control } from '../outbox/control.js';
import type { Copy } from '../outbox/copy.js';
import type { Delivery, Mailing } from '../outbox/mailing.js';
import { MAILING_STATES } from '../outbox/mailing.js';
import type { Erasure } from '../person/erase.js';
import type { Preview } from '../sending/preview.js';
import type { MessageRequest, SendRequest } from '../sending/requests.js';
import type { SeriesRequest } from '../series/definition.js';
import type { Series, SeriesRun } from '../series/store.js';
import { createRouter } from '../web/router.js';

const mailingFilter = z.strictObject({
  state: z.enum(MAILING_STATES).optional(),
  /** Part of the page's title or of the subject. */
  page: z.string().optional(),
  /** The `sender.id` of the mailings wanted. */
  senderId: z.string().optional(),
});

const messageFilter = z.strictObject({
  folder: z.enum(FOLDERS).default('inbox'),
  search: z.string().optional(),
});

const doctorOptions = z.strictObject({ sendTo: z.string().optional() });

const copyArguments = z.object({ position: z.int().positive() });

const importArguments = z.object({ path: z.string().min(1) });

/** A message in the mailbox, with its bytes and those of its attachments. */
export interface MailboxMessage extends MessageSummary, Described, Conversation {
  /** Sanitised, and without remote images. */
  html: string | null;
  attachments: (Described['attachments'][number] & { content: Buffer })[];
  /** The mailing that it answers. */
  mailingId: string | null;
  raw: Buffer;
}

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
  /** A mailing as it stands, and why its mail waits, if it does. */
  mailing(id: string): Promise<WaitingMailing>;
  /** Newest first. */
  mailings(filter?: z.input<typeof mailingFilter>): AsyncIterable<Mailing>;
  deliveries(id: string): AsyncIterable<Delivery>;
  /** A mailing's replies, bounces and complaints, newest first. */
  responses(id: string): AsyncIterable<MailingResponse>;
  /** The mail of the delivery at this position, with a stand-in for its unsubscribe link. */
  copy(id: string, position: number): Promise<Copy>;
  /** Pauses, resumes or cancels a mailing, retries its failed deliveries, or resends or dismisses its unknown ones. */
  control(id: string, action: Control): Promise<Mailing>;
  series: {
    /** Stores a request that repeats. */
    create(request: SeriesRequest): Promise<Series>;
    /** Replaces a series' request. What it has sent is still compared with, and whoever has left it stays out. */
    update(id: string, request: SeriesRequest): Promise<Series>;
    /** Newest first. */
    list(): AsyncIterable<Series>;
    show(id: string): Promise<SeriesWithRuns>;
    pause(id: string): Promise<Series>;
    resume(id: string): Promise<Series>;
    delete(id: string): Promise<void>;
    /** Queues one run now. Its `mailing` is `null` if it was passed over, or could not go. */
    run(id: string): Promise<SeriesRun>;
  };
  suppressions: {
    list(): AsyncIterable<Suppression>;
    add(email: string, note?: string): Promise<void>;
    remove(email: string): Promise<void>;
    /** Suppresses everybody in a list file, or those who meet `where`. */
    import(file: SuppressionFile['file'], options?: Pick<SuppressionFile, 'where'>): Promise<SuppressionImport>;
  };
  person: {
    /** All that is held about an address. */
    export(email: string): Promise<PersonExport>;
    /** Erases it for good. Counts stay, and opt-outs go on working. */
    erase(email: string): Promise<Erasure>;
  };
  mailbox: {
    /** Fetches new mail. Trouble with the server is in the result's `error`. */
    fetch(): Promise<LastCheck>;
    /** Stores the messages in an `.eml` or mbox file. */
    import(path: string): Promise<ImportedMessage[]>;
    /** Newest first. */
    list(filter?: z.input<typeof messageFilter>): AsyncIterable<MessageSummary>;
    read(id: number | string): Promise<MailboxMessage>;
  };
  /** Checks the set-up. With `sendTo`, it also sends a test mail there. */
  doctor(options?: { sendTo?: string }): Promise<{ findings: Finding[] }>;
  /** Returns a function that stops the listening. */
  on<Name extends keyof PagepostEvents>(name: Name, listener: (event: PagepostEvents[Name]) => unknown): () => void;
  /** Delivers until nothing is left that is due now. For scripts and tests. */
  drain(): Promise<void>;
  /** Finishes the messages in flight, and stops. What is still queued goes out after the next start. */
  close(): Promise<void>;
}

const actor = THE_OPERATOR;

async function preview(app: App, request: SendRequest): Promise<Preview> {
  const whole: Preview = {
    recipients: [],
    skipped: [],
    filteredOut: 0,
    notes: [],
    fields: [],
    branches: [],
    warnings: [],
  };
  await app.previewPage(
    actor,
    request,
    async ({ recipients, skipped, filteredOut, notes, file, fields, branches, warnings }) => {
      Object.assign(whole, {
        recipients: await toArray(recipients()),
        skipped: await toArray(skipped()),
        ...{ filteredOut, notes, fields, branches, warnings },
        ...(file && { file }),
      });
    },
  );
  return whole;
}

async function readMessage(app: App, id: number | string): Promise<MailboxMessage> {
  const { message, mailing, html } = await app.getMessage(actor, id);
  const { raw, text, files } = await app.getMessageContents(actor, id, {
    files: message.attachments.length ? 'all' : [],
    text: true,
  });
  return {
    ...message,
    text,
    html: await html(false),
    attachments: message.attachments.map((about, index) => ({ ...about, content: files[index] ?? Buffer.alloc(0) })),
    mailingId: mailing?.id ?? null,
    raw,
  };
}

/** Starts the work that goes on in the background, if it is wanted here, and gives the library's face of `app`. */
export function startPagepost(app: App): Pagepost {
  const router = createRouter(app);
  const worker = app.startBackgroundWorker(actor);
  return {
    router,
    pageLinks: async (request, title) => app.getPageLinks(await app.identify(request), title),
    send: (request) => app.sendPage(actor, { request }),
    preview: (request) => preview(app, request),
    sendMessage: (request) => app.sendMessage(actor, request),
    mailing: (id) => app.getMailing(actor, id),
    async *mailings(filter = {}) {
      yield* app.listMailings(actor, validate(mailingFilter, filter, 'bad-request'));
    },
    async *deliveries(id) {
      yield* await app.listDeliveries(actor, id);
    },
    async *responses(id) {
      yield* await app.listResponses(actor, id);
    },
    async copy(id, position) {
      validate(copyArguments, { position }, 'bad-request');
      return (await app.getCopy(actor, id, position)).copy;
    },
    control: (id, action) => app.controlMailing(actor, id, action),
    series: {
      create: (request) => app.storeSeries(actor, { request }),
      update: (id, request) => app.storeSeries(actor, { request, id }),
      list: () => app.listSeries(actor),
      show: (id) => app.getSeries(actor, id),
      pause: (id) => app.pauseSeries(actor, id),
      resume: (id) => app.resumeSeries(actor, id),
      delete: (id) => app.deleteSeries(actor, id),
      run: (id) => app.runSeries(actor, id),
    },
    suppressions: {
      list: () => app.listSuppressions(actor),
      add: async (email, note) => void (await app.addSuppressions(actor, [email], note)),
      remove: async (email) => void (await app.removeSuppressions(actor, [email])),
      import: (file, options) => app.importSuppressions(actor, { ...options, file }),
    },
    person: {
      export: (email) => app.exportPerson(actor, email),
      erase: (email) => app.erasePerson(actor, email),
    },
    mailbox: {
      fetch: () => app.checkMail(actor),
      import: async (path) =>
        toArray(app.importMessages(actor, validate(importArguments, { path }, 'bad-request').path)),
      async *list(filter = {}) {
        yield* app.listMessages(actor, validate(messageFilter, filter, 'bad-request'));
      },
      read: (id) => readMessage(app, id),
    },
    doctor: async (options = {}) => app.runDoctor(actor, validate(doctorOptions, options, 'bad-request').sendTo),
    on: app.on,
    drain: () => worker?.drained() ?? app.startWorker(actor, { life: 'drain' }).ended,
    close: app.close,
  };
}

export async function openPagepost(options: Options): Promise<Pagepost> {
  const app = await openApp(options);
  // A script sees no screen, and a forgotten variable must not pass for mail that was sent.
  for (const caveat of app.getCaveats(actor).caveats) app.site.logger.warn({}, caveat);
  return startPagepost(app);
}
