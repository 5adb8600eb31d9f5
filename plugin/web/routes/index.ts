import type { Route } from '../route.js';
import { assetRoutes } from './assets.js';
import { audienceRoutes } from './audiences.js';
import { composeRoutes } from './compose.js';
import { copyRoutes } from './copies.js';
import { draftRoutes } from './drafts.js';
import { mailboxRoutes } from './mailbox.js';
import { mailingRoutes } from './mailings.js';
import { messageRoutes } from './message.js';
import { operationRoutes } from './operations.js';
import { personRoutes } from './person.js';
import { reportRoutes } from './report.js';
import { seriesRoutes } from './series.js';
import { sessionRoutes } from './session.js';
import { statusRoutes } from './status.js';
import { suppressionRoutes } from './suppressions.js';
import { unsubscribeRoutes } from './unsubscribe.js';
import { writeRoutes } from './write.js';

/** Every route, with who may use it. A fixed path comes before one with a parameter in the same place. */
export const ROUTES: Route[] = [
  ...assetRoutes,
  ...unsubscribeRoutes,
  ...operationRoutes,
  ...sessionRoutes,
  ...composeRoutes,
  ...draftRoutes,
  ...audienceRoutes,
  ...mailingRoutes,
  ...seriesRoutes,
  ...reportRoutes,
  ...copyRoutes,
  ...suppressionRoutes,
  ...personRoutes,
  ...statusRoutes,
  ...mailboxRoutes,
  ...writeRoutes,
  ...messageRoutes,
];
