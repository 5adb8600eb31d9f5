import { isIPv4 } from 'node:net';

/** Whether a host name or address can only mean this same machine. */
export function isLoopback(host: string): boolean {
  return (
    /(^|\.)localhost$/i.test(host) || /^\[?::1\]?$/.test(host) || (isIPv4(host) && /^(127\.|0\.0\.0\.0)/.test(host))
  );
}
