import type { Outcome } from '../../operators/feed/closes.ts';
import { diff } from '../../operators/patch/diff.ts';
import type { View } from '../store/records.ts';
import type { StoredView, ViewWrite } from '../store/store.ts';
import { deltaMessage, KEPT_UPDATES, restoreView, resultBody, type ViewState } from '../views/view-state.ts';

/**
 * Turns a view's successive results into what is stored of it: a delta each, and a checkpoint only when the
 * deltas since the last one outweigh it. So a close writes what changed, and a reader never has far to go.
 */
export class ViewWriter {
  private state: ViewState | undefined;
  private checkpoint = { serial: 0, bytes: 0 };
  private kept: { readonly serial: number; readonly bytes: number }[] = [];
  private keptBytes = 0;

  /** `mark` tells this closer's cursors from any that a failover has lost under the same serial. */
  constructor(
    private readonly feed: string,
    private readonly view: View,
    private readonly mark: string,
    stored: StoredView | undefined,
  ) {
    if (!stored) return;
    this.state = restoreView(stored);
    this.checkpoint = { serial: stored.checkpoint.serial, bytes: stored.checkpoint.body.length };
    for (const { serial, message } of stored.updates) this.keep(serial, message.length);
  }

  get position(): Pick<ViewState, 'serial' | 'cursor'> {
    return { serial: this.state?.serial ?? 0, cursor: this.state?.cursor ?? '' };
  }

  /** Undefined if nothing has changed. */
  write(outcome: Outcome): ViewWrite | undefined {
    const { feed, view, state: before } = this;
    const serial = this.position.serial + 1;
    const state = { ...outcome, serial, cursor: `${serial}-${this.mark}` };
    if (!before) {
      this.state = state;
      return { view, checkpoint: this.takeCheckpoint(state), keepFrom: serial };
    }
    const patch = diff(before.aggregations, outcome.aggregations);
    if (patch.length === 0 && before.from === outcome.from && before.closed_until === outcome.closed_until) {
      // The equal result shares its parts with the next one, which makes that diff quick.
      this.state = { ...before, ...outcome };
      return undefined;
    }
    this.state = state;
    const message = deltaMessage(feed, view, state, patch);
    this.keep(serial, message.length);
    const lastDropped = this.trim();
    const checkpoint = lastDropped > this.checkpoint.serial ? this.takeCheckpoint(state) : undefined;
    return {
      view,
      update: { serial, previous: before.cursor, cursor: state.cursor, message },
      checkpoint,
      keepFrom: this.kept[0].serial,
    };
  }

  private takeCheckpoint(state: ViewState): ViewWrite['checkpoint'] {
    const body = resultBody(this.feed, this.view, state);
    this.checkpoint = { serial: state.serial, bytes: body.length };
    return { serial: state.serial, body };
  }

  private keep(serial: number, bytes: number): void {
    this.kept.push({ serial, bytes });
    this.keptBytes += bytes;
  }

  /** Returns the serial of the last update that is no longer kept. The newest always stays. */
  private trim(): number {
    const { kept } = this;
    const room = Math.max(KEPT_UPDATES.leastBytes, this.checkpoint.bytes);
    while (kept.length > 1 && (kept.length > KEPT_UPDATES.most || this.keptBytes > room)) {
      this.keptBytes -= kept[0].bytes;
      kept.shift();
    }
    return kept[0].serial - 1;
  }
}
