import { setImmediate as nextTurn } from 'node:timers/promises';
import { concatMap, type OperatorFunction } from 'rxjs';
import type { EventReader } from '../../operators/event/reader.ts';
import type { RecordCursor } from '../../operators/event/record.ts';
import type { Batch } from '../log/log.ts';
import type { Lane } from './lane.ts';
import type { Task } from './task.ts';

const RECORDS_BETWEEN_CLOCKS = 128;

/** Scans each record once for all the tasks. False when the cursor has run out. */
function collectSome(cursor: RecordCursor, reader: EventReader, tasks: readonly Task[], now: number): boolean {
  for (let n = 0; n < RECORDS_BETWEEN_CLOCKS; n++) {
    if (!cursor.next()) return false;
    const unreadable = reader.read(cursor);
    const { offset } = cursor;
    for (let i = 0; i < tasks.length; i++) {
      const task = tasks[i];
      if (offset < task.offset) continue;
      if (unreadable === undefined) task.collector.add(reader.event, cursor, now);
      else task.collector.reject(cursor, unreadable);
      task.offset = offset + 1;
    }
  }
  return true;
}

async function collectBatch(batch: Batch, lane: Lane, reader: EventReader, turnMs: number): Promise<void> {
  let tasks = lane.takers(batch);
  const cursor = batch.records();
  let turnEnd = performance.now() + turnMs;
  while (tasks.length > 0 && collectSome(cursor, reader, tasks, Date.now())) {
    if (performance.now() < turnEnd) continue;
    await nextTurn();
    tasks = tasks.filter(({ ended }) => !ended);
    turnEnd = performance.now() + turnMs;
  }
  for (const task of tasks) {
    if (batch.lost !== undefined) task.collector.lose(`not counted: ${batch.lost}`);
    task.offset = batch.next;
    if (batch.next >= batch.end) task.catchUp();
  }
}

/** Adds the events of some batches to the lane's windows, and lets other work run after every `turnMs`. */
export function collectEvents(
  lane: Lane,
  reader: EventReader,
  turnMs: number,
): OperatorFunction<readonly Batch[], void> {
  return concatMap(async (batches) => {
    for (const batch of batches) {
      await collectBatch(batch, lane, reader, turnMs);
      batch.release?.();
    }
  });
}
