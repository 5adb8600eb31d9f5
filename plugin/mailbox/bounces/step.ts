// The step of the SMTP dialogue at which a message was refused. Only the reply to RCPT is about the address alone.
import { oneLine } from '../../base/text/wording.js';

export type Step = 'sender' | 'recipient' | 'data' | 'unknown';

const SENDER =
  /(?:after|reply to|did not like our) (?:pipelined )?(?:mail from|helo|ehlo|initial connection)|(?:sender|my name) was rejected|\[mail_from\]|>>> MAIL From/i;
const RECIPIENT = /\bRCPT|does not like recipient|has rejected address|recipient address rejected/i;
const DATA =
  /after (?:end of data|i sent the message)|reply to end of data|\[body\]|automatically rejected|did not like our (?:final )?DATA/i;
/**
 * With pipelining (RFC 2920), Sendmail's transcript shows DATA before the reply to RCPT. DATA is then refused for want
 * of a recipient, and Sendmail adds its own line on the address.
 */
const PIPELINED = /<<< 503 |<<< 554 .{0,40}no valid recipients|(?<!<<<) 55\d 5\.1\.[136] \S{1,320}\.\.\. /i;

export function stepIn(passage: string): Step {
  const text = oneLine(passage);
  if (SENDER.test(text)) return 'sender';
  if (DATA.test(text)) return 'data';
  const afterData = text.search(/>>> DATA/i);
  if (afterData >= 0) return PIPELINED.test(text.slice(afterData)) ? 'recipient' : 'data';
  return RECIPIENT.test(text) ? 'recipient' : 'unknown';
}
