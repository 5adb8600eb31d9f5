// Unpacks MediaWiki 1.43 from Debian 13, and prints its folder for PAGEPOST_MEDIAWIKI.
import { unpack, unpacked } from '../test/support/unpack.js';

unpack('mediawiki-1.43', { packages: ['mediawiki', 'mediawiki-classes'], release: 'trixie' });
console.log(unpacked('mediawiki-1.43', 'usr/share/mediawiki'));
