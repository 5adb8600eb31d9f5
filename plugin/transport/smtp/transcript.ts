import type { Logger } from '../../base/logger.js';

type Line = (entry: { tnx?: string; sid?: string }, message: string) => void;

/** Passes both sides of an SMTP conversation to the host's logger, and nothing else that nodemailer logs. */
export function transcriptLogger({ name, logger }: { name: string; logger: Logger }): Record<string, Line> {
  let loggingIn = false;
  const debug: Line = ({ tnx, sid }, line) => {
    if (tnx !== 'client' && tnx !== 'server') return;
    // All that the client says during a login is masked, whatever the method.
    const said = tnx === 'client' && loggingIn ? '***' : line.replace(/^(AUTH \S+) .*/is, '$1 ***');
    if (tnx === 'server') loggingIn = line.startsWith('334');
    logger.debug?.({ transport: name, connection: sid }, `${tnx === 'client' ? 'C' : 'S'}: ${said}`);
  };
  const ignore: Line = () => {};
  return { debug, trace: ignore, info: ignore, warn: ignore, error: ignore, fatal: ignore };
}
