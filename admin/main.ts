// Every screen works without this. It only spares the reader some page loads.
import { startCompose } from './compose.js';
import { startFileChecks } from './files.js';
import { startMailbox } from './mailbox.js';
import { startPolling } from './poll.js';
import { dropNoticeFromAddress, screenIn } from './screen.js';
import { startSuggestions } from './suggestions.js';
import { showLocalTimes } from './times.js';

showLocalTimes(screenIn(document));
dropNoticeFromAddress();
startFileChecks();
startCompose();
startSuggestions();
startMailbox();
startPolling();
