import type { NodemailerError } from 'nodemailer/lib/errors';
import { messageOf } from '../base/error.js';
import { judgeRefusal } from './replies.js';
import type { FaultOutcome, Refusal, Stage } from './transport.js';

const STAGES: Record<string, Stage> = { 'MAIL FROM': 'sender', 'RCPT TO': 'recipient', DATA: 'data' };

/** The refusal in an error of nodemailer's that came while a message was being sent. */
export function refusalIn({ response = '', command = '', code }: NodemailerError): Refusal | undefined {
  const stage = command === 'DATA' && code === 'EMESSAGE' ? 'message' : STAGES[command];
  return stage && /^[45]\d\d/.test(response) ? { kind: 'refused', stage, reply: response } : undefined;
}

/** For an error of nodemailer's that came while connecting, securing or logging in. */
export function connectionFault(error: NodemailerError): FaultOutcome {
  const isLimit = judgeRefusal(error.response ?? '', 'sender').fault === 'limit';
  const fault = isLimit ? 'limit' : error.code === 'EAUTH' ? 'login' : 'connection';
  return { kind: 'fault', fault, reply: messageOf(error), cause: error.cause };
}
