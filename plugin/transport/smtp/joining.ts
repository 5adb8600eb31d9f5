import type { Logger } from '../../base/logger.js';

/** Whether a transport's connections send the next envelope with a final dot. They stop once its server mishandles that. */
export interface Joining {
  isOn: boolean;
  stop(why: string): void;
}

export function joiningFor(transport: string, logger: Logger): Joining {
  const joining = {
    isOn: true,
    stop(why: string): void {
      const advice = `The server of the transport "${transport}" mishandled an envelope that followed a final dot (${why}). Until the next start, each envelope waits for the last message's reply. If this happens again, set its option "pipelining" to false.`;
      if (joining.isOn) logger.warn({ transport }, advice);
      joining.isOn = false;
    },
  };
  return joining;
}
