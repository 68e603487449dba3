import type { PlanState } from '../aggregation/plan.ts';
import type { Event } from '../event/event.ts';
import type { RecordCursor } from '../event/record.ts';
import { fieldNames, mergeUsage } from '../field/warnings.ts';
import { quote, reasonOf } from '../request/error.ts';
import { MINUTE } from '../time/civil.ts';
import type { Feed } from './feed.ts';
import { OpenWindows } from './open-windows.ts';
import { Samples } from './samples.ts';
import { type EventCounts, NO_TALLY, type PartitionTally, type Uncounted } from './tally.ts';
import { closable, windowStart } from './timing.ts';

/** What a flush writes. The states go on being added to, so they must be encoded at once. */
export interface Collected {
  readonly tally: PartitionTally;
  readonly windows: ReadonlyMap<number, PlanState>;
  readonly rejected: readonly Uncounted[];
  readonly expired: readonly Uncounted[];
}

const MOST_AHEAD = 5 * MINUTE;
const KEPT_FIELD_NAMES = 200;
const KEPT_LOSSES = 10;
const NEVER = Number.NEGATIVE_INFINITY;

const iso = (time: number): string => (Math.abs(time) <= 8.64e15 ? new Date(time).toISOString() : String(time));

/** Sorts the events of one partition into a feed's windows, and accounts for those that it does not count. */
export class Collector {
  readonly windows: OpenWindows;
  /** The greatest event time so far. */
  newest: number;
  private earliest: number;
  private closedUntil = NEVER;
  private readonly events: { -readonly [Kind in keyof EventCounts]: number };
  private readonly rejected = new Samples('rejected');
  private readonly expired = new Samples('expired');
  private sampleFields = true;
  // The window of the last event, which the next one mostly shares.
  private start = Number.NaN;
  private end = Number.NaN;
  private state: PlanState | undefined = undefined;

  constructor(
    private readonly feed: Feed,
    private tally: PartitionTally = NO_TALLY,
  ) {
    this.events = { ...tally.events };
    this.newest = tally.newest ?? NEVER;
    this.earliest = tally.earliest ?? Number.POSITIVE_INFINITY;
    this.windows = new OpenWindows(feed.plan, windowStart(feed.settings, this.newest));
  }

  /** Tells late and expired events from the others. */
  closedAt(closedUntil: number | null): void {
    this.closedUntil = Math.max(this.closedUntil, closedUntil ?? NEVER);
    this.start = Number.NaN;
  }

  /** `event` stands for the record at `cursor`. */
  add(event: Event, cursor: RecordCursor, now: number): void {
    const { feed, events } = this;
    if (this.sampleFields) this.sample(event);
    const { times } = feed;
    const count = times.read(event);
    const time = count > 0 ? times.values[0] : Number.NaN;
    if (!(time <= now + MOST_AHEAD)) {
      this.rejectTime(cursor, time);
      return;
    }
    if (time > this.newest) this.newest = time;
    if (time < this.earliest) this.earliest = time;
    if (!(time >= this.start && time < this.end) && !this.enter(cursor, time)) return;
    event.time = time;
    event.soleTime = count === 1 ? time : Number.NaN;
    try {
      if (feed.plan.add(this.state as PlanState, event)) events.matched++;
    } catch (error) {
      this.reject(cursor, reasonOf(error));
      return;
    }
    events.read++;
    if (time < this.closedUntil) events.late++;
  }

  reject(cursor: RecordCursor, reason: string): void {
    this.events.read++;
    this.events.rejected++;
    this.rejected.add(cursor, () => reason);
  }

  /** Records offsets that could not be read at all. */
  lose(what: string): void {
    this.tally = { ...this.tally, lost: [...this.tally.lost, what].slice(-KEPT_LOSSES) };
  }

  take(now: number): Collected {
    const { feed, tally, newest } = this;
    const windows = this.windows.take(closable(feed.settings, Math.min(newest, now)));
    const overflows = [...windows].filter(([, state]) => state.overflowed).map(([start]) => start);
    const usage = mergeUsage(tally.usage, feed.takeUsage());
    const timed = newest !== NEVER;
    this.start = Number.NaN;
    this.sampleFields = usage.some(({ seen }) => !seen);
    this.tally = {
      events: { ...this.events },
      earliest: timed ? this.earliest : null,
      newest: timed ? newest : null,
      overflowed: overflows.reduce((a, b) => Math.max(a ?? b, b), tally.overflowed),
      lost: tally.lost,
      faults: feed.faults.take(tally.faults, timed ? newest : 0, this.closedUntil - feed.settings.retention),
      usage,
      fieldNames: this.sampleFields ? tally.fieldNames : [],
    };
    return { tally: this.tally, windows, rejected: this.rejected.take(now), expired: this.expired.take(now) };
  }

  /** Moves to the window of `time`, unless that has left the retention. */
  private enter(cursor: RecordCursor, time: number): boolean {
    const { settings } = this.feed;
    const from = this.closedUntil - settings.retention;
    if (time < from) {
      this.events.read++;
      this.events.expired++;
      this.expired.add(
        cursor,
        () => `its time, ${iso(time)}, is before the retained range, which starts at ${iso(from)}`,
      );
      return false;
    }
    this.start = windowStart(settings, time);
    this.end = this.start + settings.window;
    this.state = this.windows.open(this.start);
    return true;
  }

  private rejectTime(cursor: RecordCursor, time: number): void {
    const { timeField } = this.feed.settings;
    this.events.read++;
    this.events.rejected++;
    this.rejected.add(cursor, () =>
      Number.isNaN(time)
        ? `no valid time: the field ${quote(timeField)} is missing or is not a date in its format`
        : `its time, ${iso(time)}, is more than 5 minutes ahead of the clock`,
    );
  }

  private sample(event: Event): void {
    this.sampleFields = false;
    const names = new Set([
      ...this.tally.fieldNames,
      ...fieldNames(event.source()).filter(({ length }) => length <= 200),
    ]);
    this.tally = { ...this.tally, fieldNames: [...names].slice(0, KEPT_FIELD_NAMES) };
  }
}
