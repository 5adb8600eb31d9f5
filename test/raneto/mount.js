import { createPagepost } from 'pagepost';
import { siteHost } from 'pagepost/site';

/** Mounts Pagepost in a Raneto 0.16 app. Raneto knows no addresses or groups, so `people` gives them. */
export async function mountInRaneto(app, { url, people, ...options }) {
  const host = siteHost({
    url,
    selector: 'section.content',
    remove: '.btn-group, .page-meta',
    user({ session }) {
      const person = session.loggedIn && people.find(({ login }) => login === session.username);
      return person ? { id: person.login, ...person } : null;
    },
    groups: () => people.flatMap(({ groups, name, email }) => groups.map((group) => ({ group, name, email }))),
  });
  const pagepost = await createPagepost({ host, baseUrl: url, ...options });

  // It needs Raneto's session, and must come before its login check, since unsubscribe links are for anyone.
  const { stack } = app.use('/email', pagepost.router)._router;
  stack.splice(stack.findIndex(({ name }) => name === 'session') + 1, 0, stack.pop());
  return pagepost;
}

/** For Raneto's `analytics` setting, which puts HTML into every page. */
export const PAGE_LINK = `<script>addEventListener('DOMContentLoaded', () => {
  const href = '/email/compose?page=' + encodeURIComponent(location.pathname);
  document.querySelector('.page-meta')?.append(Object.assign(document.createElement('a'), { href, text: 'Email this page' }));
})</script>`;
