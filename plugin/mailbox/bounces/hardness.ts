// A bounce is hard when the address does not exist, whatever its code. Anything unclear is soft.
import type { Step } from './step.js';

const any = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

/** Microsoft 365's way of saying that the address is not in the directory. */
const NOT_IN_DIRECTORY = /\b5\.4\.1\b.{0,40}recipient address rejected: access denied/i;

/** Causes that lie with the mailbox's state, the sender, the message or the network. */
const ANOTHER_CAUSE = any(
  /quota|(mailbox|inbox|folder|disk) (is )?full|full (mailbox|inbox)|(out of|enough|insufficient|no) (disk|system|storage|space)|size limit|too (large|big)|exceed/,
  /spam|virus|phish|black ?list|block ?list|blocked|banned|\brbl\b|dnsbl|reputation|policy|content rejected|filter/,
  /\bspf\b|dkim|dmarc|authenticat|\bptr\b|reverse (dns|lookup)|\brdns|\bhelo\b|client host|unknown host \[?\d+\.\d|relay(ing)? (access )?(denied|not)|unable to relay/,
  /your (domain|host|ip)|sending domain|from header|password|sender (address|domain|verif|rejected|unknown|is not)|(unknown|invalid) sender|of sender/,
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
  /(user|recipient|mailbox|address|account)s? (do )?not exist|((user|recipient|mailbox|account) ["'<]\S{1,66}|(host|domain) \S{1,253}\.[a-z]{2,63}) (is |was )?(unknown|not found|not known)/,
  /was ?n.t found at |no (such )?(account|mailbox|user) (here )?(by|with) th(at|is) name|not a (known|recogni[sz]ed) (user|recipient|address)/,
  /(destinataire|utilisateur) (invalide|inconnu)|(empfänger|benutzer) (ist )?unbekannt|unbekannter (empfänger|benutzer)|(usuario|destinatario) (desconocido|inexistente|sconosciuto)/,
  /(宛先|あて先|ユーザー?|アドレス)(が|は)?(不明|存在しません|見つかりません)|(пользователь|адресат) не (найден|существует)/,
  // The domain has no mail server, in the words of Exim, qmail, OpenSMTPD and others.
  /indicated no smtp service|mx records point to non-?existent|find a mail exchanger|\bno (valid )?mx (or a+ )?(records? |hosts? )?(found|for)\b|illegal host\/domain|non-?existent ?domain/,
);

/** Words that say the same under a code for policy, as some servers give to every refusal. */
const PLAINLY_UNKNOWN = /user unknown|unknown user|no such (user|mailbox)/i;
/** RFC 5321's own words for 550. Outlook.com and others say no more of an address that does not exist. */
const UNAVAILABLE = /\b550\b.{0,12}requested action not taken: mailbox unavailable/i;
/** RFC 7504. Some servers also give 521 to a client that they block, so that code alone is not enough. */
const ACCEPTS_NO_MAIL =
  /(^|[\s:])(556[ -]|521[ -](5\.3\.2|.{0,80}(does not|n.t) accept (any |incoming )?(e-?)?mail(?! from)))/i;
/** RFC 3463's "unable to route" is about the domain where the DNS said so, and otherwise about the sender's own server. */
const FROM_DNS = /\bdns|\bmx\b|name service|mail exchanger|(host|domain)\b.{0,20}(name|lookup|not found|unknown)/i;

/** RFC 3463 and 7505: bad mailbox, bad host, bad syntax, moved, no mail server. */
const NO_SUCH_ADDRESS_STATUS = /^5\.1\.(1|2|3|6|10)$/;
/** The sender, the mailbox's state, the size, a policy (but 5.7.27, which is "no mail server"), or something passing. */
const ANOTHER_STATUS = /^(5\.(1\.[78]|2\.[23]|3\.4|7\.(?!27$)\d+)|4\.(?!1\.1$|0\.0$).*)$/;

/** Addresses, links and servers' names may have any word in them, and Zoho calls every refusal an invalid address. */
const NO_CAUSE = /\S{1,100}@\S+|https?:\/\/\S+|(?<=\bhost )[\w.-]+(?= ?\[)|invalid address(?=, error_code)/gi;

/** The codes that start each line of a long reply, and advice that is given whatever the cause. */
const FILLER =
  /(?<= )[45]\d\d[ -][45]\.\d{1,3}\.\d{1,3}(?= [a-z])|(?<=(?:[Cc]heck|[Vv]erify|[Cc]orrect) [^.]{0,80}(?:and|then) )try again(?! later)/g;

export interface Failure {
  status: string;
  diagnostic: string;
  /** The server is still trying. */
  delayed: boolean;
  step: Step;
  /** The reply is about an address of our own. */
  namesOnlyUs: boolean;
}

const replyOf = (diagnostic: string): string => diagnostic.replace(NO_CAUSE, '').replace(/\s+/g, ' ');
const wordsOf = (reply: string): string => reply.replace(FILLER, '').replace(/ +/g, ' ');

/** Whether a reply lays the failure to something other than the address. */
export function namesAnotherCause(status: string, diagnostic: string): boolean {
  const words = wordsOf(replyOf(diagnostic));
  if (NO_SUCH_ADDRESS_STATUS.test(status) || NOT_IN_DIRECTORY.test(words)) return false;
  return ANOTHER_CAUSE.test(words) || (ANOTHER_STATUS.test(status) && !PLAINLY_UNKNOWN.test(words));
}

export function isHard({ status, diagnostic, delayed, step, namesOnlyUs }: Failure): boolean {
  const reply = replyOf(diagnostic);
  const words = wordsOf(reply);
  if (delayed || namesOnlyUs) return false;
  const hasAnotherCause = ANOTHER_CAUSE.test(words);
  if (ANOTHER_STATUS.test(status))
    return /^5\.7\.[01]$/.test(status) && step === 'recipient' && !hasAnotherCause && PLAINLY_UNKNOWN.test(words);
  if (step !== 'data' && !hasAnotherCause && ACCEPTS_NO_MAIL.test(reply)) return true;
  if (step === 'sender') return false;
  if (NOT_IN_DIRECTORY.test(reply)) return true;
  if (hasAnotherCause) return false;
  if (NO_SUCH_ADDRESS_STATUS.test(status) || (status === '5.4.4' && FROM_DNS.test(words))) return true;
  // Some mobile carriers say "user unknown" after the data when their customer's filter refuses the sender.
  if (step === 'data') return false;
  return NO_SUCH_ADDRESS.test(words) || ((step === 'recipient' || status === '5.5.0') && UNAVAILABLE.test(reply));
}
