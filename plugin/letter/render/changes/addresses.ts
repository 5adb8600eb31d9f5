// Some parameters differ from one reading of a page to the next, though they lead to the same thing. They are known by
// their whole names, since `design`, `session` or `key` may well say which document is meant.

const CREDENTIAL = /^(.*token|_?csrf|_?(wp)?nonce|(php|j)?sess(ion)?_?id|sig|signature|expires|x-(amz|goog)-.+)$/i;
const CACHE_BUSTER = /^(_|cb|nocache|cachebust(er)?)$/i;
const CLOCK = /^(t|ts|time|timestamp)$/i;
const UNIX_TIME = /^\d{10}(\d{3})?$/;

function isVolatile(name: string, value: string): boolean {
  return CREDENTIAL.test(name) || CACHE_BUSTER.test(name) || (CLOCK.test(name) && UNIX_TIME.test(value));
}

/** Sites put the number or the hash of each release on their pictures. */
function isRelease(name: string, value: string): boolean {
  return value ? /^(v|ver)$/.test(name) && /^[\da-f.]+$/.test(value) : /^[\da-f]+$/.test(name);
}

export function stableAddress(address: string, kind: 'link' | 'picture'): string {
  if (!URL.canParse(address)) return address;
  const url = new URL(address.replace(/;jsessionid=\w+/i, ''));
  const kept = [...url.searchParams].filter(
    ([name, value]) => !isVolatile(name, value) && !(kind === 'picture' && isRelease(name, value)),
  );
  url.search = String(new URLSearchParams(kept));
  return url.href;
}
