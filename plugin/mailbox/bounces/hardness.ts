// A bounce is hard when the address does not exist, whatever its code. Anything unclear is soft.

const any = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

/** Microsoft 365's way of saying that the address is not in the directory. */
const NOT_IN_DIRECTORY = /\b5\.4\.1\b.{0,40}recipient address rejected: access denied/i;

/** Causes that lie with the mailbox's state, the sender, the message or the network. */
const ANOTHER_CAUSE = any(
  /quota|(mailbox|inbox|folder|disk) (is )?full|full (mailbox|inbox)|(out of|enough|insufficient|no) (disk|system|storage|space)|size limit|too (large|big)|exceed/,
  /spam|virus|phish|black ?list|block ?list|blocked|banned|\brbl\b|dnsbl|reputation|policy|content rejected|filter/,
  /\bspf\b|dkim|dmarc|authenticat|\bptr\b|reverse (dns|lookup)|\brdns|\bhelo\b|client host|unknown host \[?\d+\.\d|relay(ing)? (access )?(denied|not)|unable to relay/,
  /sending domain|from header|password|sender (address|domain|verif|rejected|unknown|is not)|(unknown|invalid) sender|of sender/,
  /sender's|envelope.(sender|from)|mail.from|(from|return|reply-to)[ -](address|path|domain)/,
  /(is|been|account|mailbox|user) (temporarily )?(disabled|suspended|inactive|locked|frozen|deactivated)|inactive (user|account|mailbox)/,
  /timed? ?out|connection (refused|reset)|try (again|later)|gr[ae]y-?list|too many|hop count|mail loop|loops back/,
  /temporar|procmail|maildrop|command died/,
);

const NO_SUCH_ADDRESS = any(
  /(user|recipient|mailbox|address|addressee|account|alias)( name| address)?( is| was)? (unknown|not found|invalid|not recogni[sz]ed|not known)/,
  /(unknown|invalid|illegal|bad|non-?existent) (or illegal )?(e-?mail |local |destination |final delivery )?(user|recipient|mailbox|address(?! error)|account|alias|local.part)/,
  /no such (local |e-?mail )?(user|recipient|mailbox|address|account|person|domain|host)|no mailbox( here)?|not a valid (user|mailbox|recipient)/,
  /(user|recipient|mailbox|address|account|domain)\b.{0,60}(does ?n[o']t|did not|no longer) exist|user doesn't have an? .{0,30}account/,
  /recip(ient)?notfound|not listed in .{0,30}(directory|address book)|ディレクトリ ?には見つかりません|(address|name) (wasn.?t|couldn.?t be|could not be) found|^\W*(550\W+)?(5\.1\.0 )?address rejected\W*$/,
  /no longer (on server|valid|in use|here)|(user|recipient) has moved|unroute?able (mail )?(address|domain)/,
  /(host|domain)( name)? (unknown|not found)|(unknown|invalid) (host|domain)|nxdomain|find any host named|host does not accept mail|null ?mx/,
);

/** RFC 3463 and 7505: bad mailbox, bad host, bad syntax, moved, no mail server. */
const NO_SUCH_ADDRESS_STATUS = /^5\.1\.(1|2|3|6|10)$/;
/** The sender, the mailbox's state, the size, a policy (but 5.7.27, which is "no mail server"), or something passing. */
const ANOTHER_STATUS = /^(5\.(1\.[78]|2\.[23]|3\.4|7\.(?!27$)\d+)|4\.(?!1\.1$|0\.0$).*)$/;

/** Addresses, links and servers' names may have any word in them, and Zoho calls every refusal an invalid address. */
const NO_CAUSE = /\S{1,100}@\S+|https?:\/\/\S+|(?<=\bhost )[\w.-]+(?= ?\[)|invalid address(?=, error_code)/gi;

export interface Failure {
  status: string;
  diagnostic: string;
  /** The server is still trying. */
  delayed: boolean;
  /** We were refused before the address was even named, or for an address of our own. */
  aboutSender: boolean;
  /** The address may have been accepted, and only then the message refused. */
  maybeAfterData: boolean;
}

export function isHard({ status, diagnostic, delayed, aboutSender, maybeAfterData }: Failure): boolean {
  const words = diagnostic.replace(NO_CAUSE, '').replace(/\s+/g, ' ');
  if (delayed || aboutSender || ANOTHER_STATUS.test(status)) return false;
  if (NOT_IN_DIRECTORY.test(words)) return true;
  if (ANOTHER_CAUSE.test(words)) return false;
  if (NO_SUCH_ADDRESS_STATUS.test(status)) return true;
  // Some mobile carriers say "user unknown" after the data when their customer's filter refuses the sender.
  return !maybeAfterData && NO_SUCH_ADDRESS.test(words);
}
