/** Lets a loop sleep until a time, or until it is woken. A wake that comes while it is busy is not lost. */
export class Sleeper {
  #isWoken = false;
  #interrupt: (() => void) | undefined;

  wake(): void {
    this.#isWoken = true;
    this.#interrupt?.();
  }

  /** With `keepAlive` off, the sleep does not stop the process from ending. */
  async sleep(ms: number, keepAlive: boolean): Promise<void> {
    if (!this.#isWoken && ms > 0) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, ms);
        if (!keepAlive) timer.unref();
        this.#interrupt = () => {
          clearTimeout(timer);
          resolve();
        };
      });
      this.#interrupt = undefined;
    }
    // Whatever else is ready in this turn of the event loop goes first, and so shares the next round.
    await new Promise(setImmediate);
    this.#isWoken = false;
  }
}
