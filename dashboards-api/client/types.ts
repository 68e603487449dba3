import type { Observable } from 'rxjs';

export type View = 'closed' | 'live';

/** An integer that a double cannot hold exactly is a bigint. */
export type Json = null | boolean | number | bigint | string | readonly Json[] | { readonly [name: string]: Json };
type JsonObject = { readonly [name: string]: Json };

/** Frozen, and shares with the result before it every part that a delta left alone. */
export interface Result<Aggregations = JsonObject> {
  readonly feed: string;
  readonly view: View;
  readonly cursor: string;
  /** Epoch milliseconds; null before the first event. */
  readonly from: number | null;
  readonly closed_until: number | null;
  readonly aggregations: Aggregations;
}

export interface Transition {
  readonly id: string;
  readonly feed: string;
  readonly alert: string;
  readonly state: 'pending' | 'firing' | 'resolved' | 'inactive';
  /** The instance: bucket keys by aggregation name. */
  readonly keys: JsonObject;
  /** The end of the judged bucket or window, in epoch milliseconds. */
  readonly at: number;
  readonly values: JsonObject;
}

export type Status = 'connecting' | 'open' | 'reconnecting' | 'closed';

export interface ConnectOptions {
  readonly token?: string;
  /** Milliseconds of silence before a ping, and as many again before the connection counts as dead. 10,000. */
  readonly heartbeat?: number;
}

export interface Client {
  /** Whole results. A further subscriber gets the latest at once. Fails with a StreamError if the service refuses. */
  feed<Aggregations = JsonObject>(name: string, options?: { readonly view?: View }): Observable<Result<Aggregations>>;
  /** Transitions from now on, of one feed or of all that the token may read. */
  alerts(feed?: string): Observable<Transition>;
  /** Starts with the present status. */
  readonly status$: Observable<Status>;
  /** Faults that end no subscription: a failed connection, a result that is too large for now. */
  readonly warnings$: Observable<StreamError>;
  /** Closes the socket and completes every Observable. */
  close(): void;
}

export class StreamError extends Error {
  override readonly name = 'StreamError';
  /** The service's `error.type`, or `connection_error`. */
  readonly type: string;
  readonly feed: string | undefined;

  constructor(type: string, reason: string, feed?: string) {
    super(reason);
    this.type = type;
    this.feed = feed;
  }
}
