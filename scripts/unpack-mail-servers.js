// Unpacks Debian's Postfix and Exim for the tests in test/servers.
import { unpack } from '../test/support/unpack.js';

unpack('postfix');
unpack('exim4-daemon-light');
