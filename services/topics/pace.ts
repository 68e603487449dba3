import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 1;
/** Reading the clock costs a tenth of what a simple event does. */
const STEPS_A_LOOK = 16;

/** Lets long work share the event loop with feeds: `if (pace.due()) await pace.rest()` after each step. */
export class Pace {
  private steps = 0;
  private until = performance.now() + SLICE_MS;

  constructor(private readonly signal: AbortSignal) {}

  due(): boolean {
    if (++this.steps < STEPS_A_LOOK) return false;
    this.steps = 0;
    return performance.now() >= this.until;
  }

  /** Rejects once the signal has aborted. */
  async rest(): Promise<void> {
    await nextTurn();
    this.signal.throwIfAborted();
    this.until = performance.now() + SLICE_MS;
  }
}
