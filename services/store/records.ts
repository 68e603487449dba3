import type { PartitionTally } from '../../operators/feed/tally.ts';
import type { JsonObject } from '../../operators/json.ts';

export type View = 'closed' | 'live';

/** What a feed's state was built from. */
export interface TopicBinding {
  /** Undefined until the topic exists. */
  readonly id?: string;
  /** By partition: the offsets that the topic held when the feed was put. Reading them is the backfill. */
  readonly backlog: readonly { readonly start: number; readonly end: number }[];
}

export interface FeedRecord {
  readonly name: string;
  /** New with each rebuild. */
  readonly generation: string;
  /** New with each write of this record. */
  readonly revision: string;
  readonly definition: JsonObject;
  /** The topic's, as they were for this generation. */
  readonly mappings: JsonObject;
  /** Undefined until the log has been reached. */
  readonly binding?: TopicBinding;
  /** Why it was rebuilt, if nobody asked for that. */
  readonly warning?: string;
}

/** Written whole by each commit of a partition. */
export interface PartitionRecord extends PartitionTally {
  /** The next offset to read. */
  readonly offset: number;
  /** Whether it has caught up, and so is read together with the topic's other feeds. */
  readonly joined: boolean;
}

export interface ViewPosition {
  /** Of its latest update. */
  readonly serial: number;
  /** By partition: the view reflects everything before these offsets. */
  readonly offsets: readonly number[];
  /** Why there is no result now. */
  readonly error?: { readonly type: string; readonly reason: string };
}

/** Written whole by each publication. Times are epoch milliseconds. */
export interface CloserRecord {
  readonly serial: number;
  readonly closedUntil: number | null;
  readonly watermark: number | null;
  /** How far the clock has carried the watermark past the event time `since`, while all partitions were idle. */
  readonly drift: { readonly since: number | null; readonly by: number };
  /** A partition whose progress is past this waits for the others. */
  readonly ceiling: number | null;
  readonly heldBy: number | null;
  readonly idle: readonly number[];
  readonly backfilled: boolean;
  /** `live` is there only while it is kept up to date. */
  readonly views: { readonly closed: ViewPosition; readonly live?: ViewPosition };
  readonly warnings: readonly string[];
  readonly alerts: { readonly pending: number; readonly firing: number; readonly transitions: number };
}
