/** Walks records where they lie. Its fields describe the current record and change with `next`. */
export interface RecordCursor {
  /** Moves to the next record; false when there is none. */
  next(): boolean;
  /** Holds the value in `[start, end)`. The same buffer serves many records: copy what must outlive their batch. */
  readonly bytes: Buffer;
  /** -1, as is `end`, for a null value. */
  readonly start: number;
  readonly end: number;
  readonly partition: number;
  readonly offset: number;
  /** The record's own time, in epoch milliseconds. */
  readonly timestamp: number;
  /** The event's `_id`: the header of that name, else the key. */
  id(): string | undefined;
}
