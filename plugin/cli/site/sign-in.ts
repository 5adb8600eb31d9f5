import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Request, RequestHandler } from 'express';
import type { Site } from '../../app/index.js';
import { english, inLanguage, t } from '../../base/i18n.js';
import { badOption } from '../../base/option-file.js';
import type { User } from '../../host/host.js';
import { readerLanguage } from './language.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Node reads a header as Latin-1, and proxies write names in UTF-8. */
export function headerUser(header: string): (request: Request) => string {
  return (request) => Buffer.from(request.get(header) ?? '', 'latin1').toString();
}

/** Signs in whoever has the link that was printed at the start, as one user. */
export class SignIn {
  readonly #token = randomBytes(18).toString('base64url');
  /** Cookies know nothing of ports, so two servers need two names. */
  readonly #cookie: string;
  #who: string | User | undefined;

  constructor(origin: string) {
    this.#cookie = `pagepost-${new URL(origin).port}`;
  }

  /** Settles whom the link signs in, and returns their name. */
  choose(users: User[], wanted: string | undefined, { senderGroup, adminGroup }: Site): string {
    const inAll = (...groups: string[]): User | undefined =>
      users.find((user) => groups.every((group) => !group || user.groups.includes(group)));
    const user = wanted
      ? users.find(({ name, email }) => name === wanted || email === wanted)
      : (inAll(senderGroup, adminGroup) ?? inAll(senderGroup));
    if (wanted && !user) throw badOption('--user', `users.yaml has nobody called "${wanted}"`);
    // A user is looked up again for each request, so that edits to users.yaml take effect.
    this.#who = user
      ? (user.email ?? user.name)
      : { id: 'owner', name: english('the owner'), groups: [senderGroup, adminGroup] };
    return user?.name ?? 'the owner';
  }

  link(url: string): string {
    return `${url}?token=${this.#token}`;
  }

  user = (request: Request): string | User | undefined => {
    const cookies = request.headers.cookie?.split(/; */) ?? [];
    return cookies.some((cookie) => timingSafeEqual(digest(cookie), digest(`${this.#cookie}=${this.#token}`)))
      ? this.#who
      : undefined;
  };

  accept(site: Site): RequestHandler {
    return (request, response, next) => {
      const { path, query } = request;
      if (path !== '/' || typeof query.token !== 'string') return next();
      if (timingSafeEqual(digest(query.token), digest(this.#token)))
        response.cookie(this.#cookie, this.#token, { httpOnly: true, sameSite: 'lax' }).redirect(303, './');
      else
        response
          .status(403)
          .type('text')
          .send(
            inLanguage(readerLanguage(site, request), () =>
              t('This sign-in link is out of date. Use the one that "pagepost serve" printed when it last started.'),
            ),
          );
    };
  }
}
