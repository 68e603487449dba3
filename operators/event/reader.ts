import { type Limits, limitReason } from '../limits.ts';
import { reasonOf } from '../request/error.ts';
import { Event } from './event.ts';
import type { FieldTable } from './field-table.ts';
import type { RecordCursor } from './record.ts';
import { Scanner } from './scanner.ts';
import { TOO_DEEP } from './syntax.ts';

/** The scanner recurses, so no setting may allow more levels than the stack holds. */
const MOST_LEVELS = 1000;

/** Why text that the scanner refused is no event. JSON.parse has the better words for it. */
function explain(text: string): string {
  try {
    const value: unknown = JSON.parse(text);
    const kind = value === null ? 'null' : Array.isArray(value) ? 'an array' : `a ${typeof value}`;
    return `an event must be a JSON object, not ${kind}`;
  } catch (error) {
    return `not valid JSON: ${reasonOf(error).replace(/\p{Cc}/gu, ' ')}`;
  }
}

/** Turns records into events without building an object for any. It accepts the objects that JSON.parse accepts. */
export class EventReader {
  /** Stands for the record last read, if that could be read. Its `topic` is for the caller to set. */
  readonly event: Event;
  private readonly scanner: Scanner;
  private readonly maxBytes: number;
  private readonly levels: number;

  constructor(
    table: FieldTable,
    private readonly limits: Limits,
  ) {
    this.scanner = new Scanner(table);
    this.event = new Event(this.scanner.cells, table);
    this.maxBytes = limits.maxEventBytes;
    this.levels = Math.min(limits.maxEventDepth, MOST_LEVELS);
  }

  /** Reads the cursor's current record into `event`, or returns the reason why it cannot be read. */
  read(cursor: RecordCursor): string | undefined {
    const { bytes, start, end } = cursor;
    if (start < 0) return 'the record has a null value';
    if (end - start > this.maxBytes) return limitReason(this.limits, 'maxEventBytes', end - start);
    const { scanner } = this;
    const outcome = scanner.scan(bytes, start, end, this.levels);
    if (outcome < 0) return outcome === TOO_DEEP ? this.tooDeep() : explain(bytes.toString('utf8', start, end));
    this.event.moveTo(cursor, scanner.repeated ? 0 : scanner.slots);
    return undefined;
  }

  private tooDeep(): string {
    if (this.levels === this.limits.maxEventDepth) return limitReason(this.limits, 'maxEventDepth');
    return `over ${MOST_LEVELS} levels of nesting in an event, the most that can be read`;
  }
}
