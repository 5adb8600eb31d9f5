// What a program could rely on in release 0.1. It is type-checked and never run. Do not edit it to make it compile.
import express, { type Request } from 'express';
import {
  createPagepost,
  type Delivery,
  type ErrorCode,
  type FileAddress,
  type FolderOptions,
  folderHost,
  type Host,
  type Mailing,
  type Member,
  type MessageRequest,
  memoryTransport,
  type Options,
  type Page,
  type Pagepost,
  PagepostError,
  type PagepostEvents,
  type PersonRecord,
  type Preview,
  type Reader,
  type SendRequest,
  type Stylesheet,
  type Suppression,
  type Transport,
  type User,
} from 'pagepost';
import { type HostCheck, type HostSample, hostChecks } from 'pagepost/contract';
import { type MediawikiOptions, mediawikiHost } from 'pagepost/mediawiki';
import { type SiteOptions, siteHost } from 'pagepost/site';
import { same } from './exact.js';

const user: User = { id: '1', name: 'Ann', email: 'ann@example.test', groups: ['sysop'], rights: ['emailpage'] };
const page: Page = { title: 'News', url: '/News', html: '<p>Hello', lang: 'en', dir: 'ltr', readers: ['crew'] };

const smallestHost: Host = { identify: () => null, page: () => null };
const fullHost: Host = {
  identify: async (_request: Request) => user,
  page: async (_title: string, reader: Reader) =>
    reader.operator || reader.user?.id || reader.request.ip ? page : null,
  file: ({ url, path }: FileAddress) => new TextEncoder().encode(path ?? url),
  renderMessage: (source) => source,
  stylesheets: () => ['Mail.css'],
  stylesheet: (): Stylesheet => ({ css: '', url: '/Mail.css' }),
  defaultStylesheet: 'Mail.css',
  groups: () => ['crew'],
  async *members(): AsyncGenerator<Member> {
    yield { name: 'Ann', email: 'ann@example.test', leftOut: 'Blocked.' };
  },
  usersByAddress: (emails) => emails.map((email) => ({ name: '', email })),
  recordTypes: () => ['Person'],
  async *records(): AsyncGenerator<PersonRecord> {
    yield* [
      { title: 'Ann', fields: { Email: 'ann@example.test' } },
      { title: 'Bob', leftOut: 'Broken.' },
    ];
  },
  expandList: (text) => text,
  categories: () => [],
  searchPages: () => [],
};

const folder: FolderOptions = { dir: 'wiki', user: (request) => request.get('x-user'), encoding: 'cp850' };
const wiki: MediawikiOptions = { api: 'https://wiki.example.test/api.php', database: 'wiki.sqlite' };
const site: SiteOptions = { url: 'http://127.0.0.1:3000', selector: 'main', user: () => user, stylesheets: ['a.css'] };
const hosts: Host[] = [smallestHost, folderHost(folder), mediawikiHost(wiki), siteHost(site)];
const sample: HostSample = { host: fullHost, baseUrl: 'https://wiki.example.test', signedIn: {}, page: 'News' };
export const checks: HostCheck[] = hosts.flatMap((host) => hostChecks({ ...sample, host }));

const quiet: Transport = { async send() {} };
const answering: Transport = {
  send: async ({ envelope, raw }) => ({ response: envelope.from, queueId: String(raw.readable) }),
};
const memory = memoryTransport();

const options: Options = {
  host: fullHost,
  baseUrl: 'https://wiki.example.test',
  publicUrl: 'https://wiki.example.test/email',
  from: 'Wiki <wiki@example.test>',
  database: { getConnection() {} },
  transports: {
    main: { type: 'smtp', preset: 'ses', region: 'eu-west-1', user: 'a', oauth: 'work', rates: { messagesPerDay: 5 } },
    local: { type: 'sendmail', path: '/usr/bin/msmtp', args: [], onRequest: true },
    files: { type: 'file', dir: 'mail' },
    quiet: { type: 'custom', transport: quiet },
    answering: { type: 'custom', transport: answering },
    memory: { type: 'custom', transport: memory },
  },
  oauth: { work: { provider: 'microsoft', tenant: 'club', clientId: 'a', clientSecret: 'b' } },
  dkim: { domain: 'example.test', selector: 'a', privateKeyFile: 'dkim.pem' },
  smime: { recipients: async () => null },
  mailbox: { url: 'imaps://mail.example.test', checkSeconds: 0 },
  retry: { attempts: 3 },
  outbox: { worker: false, pauseAfterFailures: 5 },
  mode: 'reroute',
  modeAddresses: ['staging@example.test'],
  senders: { allowedDomains: ['example.test'] },
  screens: { wrap: ({ title, head, body, request }) => title + head + body + request.path },
  separators: /,/,
  limits: { pageBytes: 1000 },
  logger: console,
};

const request: SendRequest = {
  page: 'News',
  groups: 'crew',
  to: ['a@example.test'],
  file: { name: 'list.csv', content: Buffer.alloc(0), column: 'Email' },
  records: 'Person',
  cc: 'b@example.test',
  readReceipt: true,
  attachments: [{ path: 'a.pdf' }, { filename: 'a.txt', content: 'Hello', cid: 'a' }],
  smime: { sign: false },
  sendAt: new Date(),
};
const message: MessageRequest = { to: 'a@example.test', subject: 'Hello', text: 'Hello', headers: { 'X-A': 'b' } };

const pagepost: Pagepost = await createPagepost(options);
express()
  .use('/email', pagepost.router)
  .get('/', async (incoming) => (await pagepost.pageLinks(incoming, 'News')).action?.href);

const mailing: Mailing = await pagepost.send(request);
export const others: Mailing[] = [
  await pagepost.sendMessage(message),
  await pagepost.mailing(mailing.id),
  await pagepost.control(mailing.id, 'pause'),
];
same<Mailing['state'], 'scheduled' | 'held' | 'queued' | 'sending' | 'paused' | 'cancelled' | 'done'>();
same<Mailing['counts']['unknown' | 'skipped'], number>();
same<Mailing['reason' | 'page' | 'subject' | 'audience' | 'mode'], string>();
same<Mailing['sender']['id' | 'name'], string>();
same<Mailing['sendAt'], Date | null>();

export const deliveries: AsyncIterable<Delivery> = pagepost.deliveries(mailing.id);
same<Delivery['state'], 'queued' | 'sending' | 'sent' | 'failed' | 'unknown' | 'skipped'>();
same<Delivery['email' | 'name' | 'reply' | 'transport'], string>();
same<Delivery['queueId'], string | null>();

export const preview: Preview = await pagepost.preview(request);
same<Preview['recipients'][number]['fields'], Record<string, string>>();
same<Preview['skipped'][number]['item' | 'reason'], string>();
same<Preview['warnings'][number]['message'], string>();
same<Preview['fields'][number]['value' | 'default' | 'raw'], number>();

export const suppressions: AsyncIterable<Suppression> = pagepost.suppressions.list();
await Promise.all([
  pagepost.suppressions.add('a@example.test', 'Asked'),
  pagepost.suppressions.remove('a@example.test'),
]);
same<Suppression['email' | 'topic' | 'note'], string>();

export const stop: () => void = pagepost.on('delivery', ({ mailingId, email, reply }) => mailingId + email + reply);
same<PagepostEvents['fault']['until'], Date>();
same<(typeof memory.messages)[number]['raw'], Buffer>();

const error = new PagepostError('host', 'The wiki is away.', { cause: 1 });
export const codes: ErrorCode[] = [error.code, 'ambiguous-file', 'changed'];
export const choice: string | undefined = error.question?.choices[0]?.value;

// @ts-expect-error A misspelt option is caught.
await createPagepost({ ...options, alowAllUsers: true });
// @ts-expect-error So is a control that does not exist.
await pagepost.control(mailing.id, 'stop');
await pagepost.drain().then(pagepost.close);
