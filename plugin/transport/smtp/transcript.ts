import { newId } from '../../base/id.js';
import type { Logger } from '../../base/logger.js';

export type Transcript = (side: 'client' | 'server', line: string) => void;

type Line = (entry: { tnx?: string }, message: string) => void;

/** Passes both sides of one SMTP conversation to the host's logger. */
export function openTranscript({ name, logger }: { name: string; logger: Logger }): Transcript {
  const about = { transport: name, connection: newId() };
  let loggingIn = false;
  return (side, line) => {
    // All that the client says during a login is masked, whatever the method.
    const said = side === 'client' && loggingIn ? '***' : line.replace(/^(AUTH \S+) .*/is, '$1 ***');
    if (side === 'server') loggingIn = line.startsWith('334');
    logger.debug?.(about, `${side === 'client' ? 'C' : 'S'}: ${said}`);
  };
}

/** A logger for nodemailer that keeps its part of the conversation, and nothing else that it logs. */
export function loggerFor(transcript: Transcript): Record<string, Line> {
  const debug: Line = ({ tnx }, line) => {
    if (tnx === 'client' || tnx === 'server') transcript(tnx, line);
  };
  const ignore: Line = () => {};
  return { debug, trace: ignore, info: ignore, warn: ignore, error: ignore, fatal: ignore };
}
