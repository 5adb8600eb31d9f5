import { domainToASCII } from 'node:url';
import { percentDecode } from './escape.js';
import { oneLine } from './wording.js';

/** An address and the name that goes with it, which may be empty. */
export interface Address {
  name: string;
  email: string;
}

// RFC 5322 atext, widened by RFC 6531.
const ATOM = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+$/u;
const LABEL = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/;
const IN_TEXT = /(?<![\p{L}\p{M}\p{N}._%+-])[\p{L}\p{N}_][\p{L}\p{M}\p{N}._%+'’&-]{0,63}@[\p{L}\p{M}\p{N}.-]{1,253}/gu;

/** Nearly every address is of this kind, which is valid and tidy as it stands. Long lists are read twice as fast for it. */
const PLAIN = /^(?!.{64})[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d]+(?:-[a-z\d]+)*\.)+[a-z]{2,}$/i;

interface Leniency {
  /** Allow a domain with no dot, such as `localhost`. In a recipient's address that is nearly always a slip. */
  localDomain?: boolean;
}

export type AddressProblem =
  | 'no-at'
  | 'several-ats'
  | 'space'
  | 'no-local-part'
  | 'bad-local-part'
  | 'bad-domain'
  | 'incomplete-domain'
  | 'too-long';

/** Why `email` cannot be mailed, or nothing if it can. */
export function addressProblem(email: string, { localDomain }: Leniency = {}): AddressProblem | undefined {
  if (PLAIN.test(email)) return undefined;
  const [local, domain, ...more] = email.split('@');
  if (domain === undefined) return 'no-at';
  if (more.length) return 'several-ats';
  if (/\s/.test(email)) return 'space';
  if (!local) return 'no-local-part';
  if (!local.split('.').every((atom) => ATOM.test(atom))) return 'bad-local-part';
  const labels = /^[\p{L}\p{M}\p{N}.-]+$/u.test(domain) ? domainToASCII(domain).split('.') : [''];
  if (!labels.every((label) => LABEL.test(label))) return 'bad-domain';
  if (!localDomain && (labels.length < 2 || !/^[a-z]./.test(labels.at(-1) ?? ''))) return 'incomplete-domain';
  if (Buffer.byteLength(local) > 64 || Buffer.byteLength(wireAddress(email)) > 254) return 'too-long';
  return undefined;
}

/** The address as SMTP carries it, with an international domain in punycode. */
export function wireAddress(email: string): string {
  const at = email.lastIndexOf('@') + 1;
  const domain = email.slice(at);
  return /\P{ASCII}/u.test(domain) ? email.slice(0, at) + domainToASCII(domain) : email;
}

/** Equal for two spellings of one address. */
export function addressKey(email: string): string {
  return (/\P{ASCII}/u.test(email) ? wireAddress(email.normalize('NFC')) : email).toLowerCase();
}

/** Strips what surrounds a pasted address: spaces, quotes, brackets, `mailto:`, closing punctuation. */
export function tidyAddress(text: string): string {
  if (PLAIN.test(text)) return text;
  const bare = oneLine(text)
    .replace(/(?<![.,; ])[.,; ]+$/, '')
    .replace(/^["'‘“<[(]+ ?(.*?) ?["'’”>\])]+$/, '$1');
  const linked = /^mailto: ?([^?]*)/i.exec(bare)?.[1];
  return (linked === undefined ? bare : percentDecode(linked)).replaceAll('’', "'").normalize('NFC');
}

function tidyName(text: string): string {
  const name = text.trim().replace(/(?: [-–]|[:,])$/, '');
  const quoted = /^["“](.*)["”]$/.exec(name)?.[1]?.replace(/\\(.)/g, '$1') ?? name;
  const bare = quoted.replace(/^'(.*)'$/, '$1').trim();
  return addressProblem(bare) ? bare : '';
}

/** The ways in which people and mail programs write a name beside an address. */
const FORMS = [
  /^(?<name>.*?)<(?<email>[^<>]*)(?:<mailto:[^<>]*>)? ?>[.,;]?$/i,
  /^\[(?<name>[^\]]*)\]\((?<email>mailto:[^()]*)\)$/i,
  /^\[(?<email>mailto:\S+) (?<name>[^\]]*)\]$/i,
  /^(?<name>[^@]*?)[([](?<email>[^()[\]]*@[^()[\]]*)[)\]]$/,
  /^(?<email>\S+@\S+) ?\((?<name>[^()@]*)\)$/,
  /^(?<email>\S+@\S+) (?<name>\p{Lu}[^@<>]*)$/u,
  // Only a full name may stand bare before the address: "jane doe@example.org" is a slip, not Jane.
  /^(?<name>"[^"]*"|[^@]*(?::| [-–])|\p{Lu}[^@ ]*(?: [^@ ]+)* \p{Lu}[^@ ]*) (?<email>[^@ ]+@\S+)$/u,
];
const LONGEST_ADDRESS = 1000;

/** Separates name and address without judging the address. */
export function splitAddress(text: string): Address {
  if (PLAIN.test(text)) return { name: '', email: text };
  const line = oneLine(text);
  if (line.length > LONGEST_ADDRESS) return { name: '', email: line };
  for (const form of /[ <([]/.test(line) ? FORMS : []) {
    const { name = '', email } = form.exec(line)?.groups ?? {};
    if (email !== undefined && (!name.includes('@') || isOneName(name))) {
      return { name: tidyName(name), email: tidyAddress(email) };
    }
  }
  return { name: '', email: tidyAddress(line) };
}

/** A name may hold an @ when it is quoted or is one word. Otherwise it is somebody else's address. */
function isOneName(name: string): boolean {
  return /^(?:"[^"]*"|[^\s<>,;]+)$/.test(name.trim());
}

export function parseAddress(text: string, leniency?: Leniency): Address | undefined {
  const address = splitAddress(text);
  return addressProblem(address.email, leniency) ? undefined : address;
}

/** The valid addresses that stand anywhere in running text. */
export function findAddresses(text: string): string[] {
  if (!text.includes('@')) return [];
  return Array.from(text.matchAll(IN_TEXT), ([found]) => tidyAddress(found)).filter((email) => !addressProblem(email));
}

/** For people to read, not for a header. */
export function formatAddress({ name, email }: Address): string {
  return name ? `${name} <${email}>` : email;
}

/** As a person would type it: a name is quoted where it could be misread, as one with a comma would be. */
export function typedAddress({ name, email }: Address): string {
  if (!name) return email;
  return `${/^[\p{L}\p{M} .'-]+$/u.test(name) ? name : `"${name.replace(/["\\]/g, '\\$&')}"`} <${email}>`;
}

/** In lower case, and in the form in which addresses are compared. */
export function domainOf(email: string): string {
  return addressKey(email).replace(/.*@/, '');
}
