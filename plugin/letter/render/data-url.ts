import { percentDecode } from '../../base/text/escape.js';
import type { FileAnswer } from './job.js';

export function dataBytes(url: string): FileAnswer {
  const comma = url.indexOf(',');
  const data = percentDecode(url.slice(comma + 1));
  return comma < 0 ? 'missing' : Buffer.from(data, /;base64$/i.test(url.slice(0, comma)) ? 'base64' : 'utf8');
}
