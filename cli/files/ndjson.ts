import { type Limits, limitReason } from '../../operators/limits.ts';
import { Batch } from './batch.ts';
import { type Chunks, checkUtf8, LF } from './text.ts';

const NEWLINE = Buffer.from('\n');
const OPEN = 0x7b;

/** Adds the lines of `bytes`, which ends with one, and returns the number of the next. */
function addLines(batch: Batch, bytes: Buffer, firstLine: number): number {
  let line = firstLine;
  for (let start = 0; start < bytes.length; line++) {
    const end = bytes.indexOf(LF, start);
    if (bytes[start] === OPEN) batch.add(start, end, line);
    else {
      // Files that were joined have a byte-order mark in the middle, which this takes for white space.
      const rest = Buffer.byteLength(bytes.toString('utf8', start, end).trimStart());
      if (rest > 0) batch.add(end - rest, end, line);
    }
    start = end + 1;
  }
  return line;
}

/** One record for each line that is not blank. A line past the size limit is not held. */
export async function* ndjsonBatches(chunks: Chunks, limits: Limits): AsyncGenerator<Batch> {
  let carried: Buffer[] = [];
  let carriedBytes = 0;
  let line = 1;

  function split(chunk: Buffer): Batch | undefined {
    const cut = chunk.lastIndexOf(LF) + 1;
    if (cut === 0) {
      carriedBytes += chunk.length;
      if (carriedBytes > limits.maxEventBytes) carried = [];
      else carried.push(chunk);
      return undefined;
    }
    const tooLong = carriedBytes > limits.maxEventBytes;
    const bytes = tooLong
      ? chunk.subarray(chunk.indexOf(LF), cut)
      : Buffer.concat([...carried, chunk.subarray(0, cut)]);
    checkUtf8(bytes, line);
    const batch = new Batch(bytes);
    if (tooLong) batch.addFault(limitReason(limits, 'maxEventBytes'), line);
    line = addLines(batch, bytes, line);
    carried = [chunk.subarray(cut)];
    carriedBytes = chunk.length - cut;
    return batch;
  }

  for await (const chunk of chunks) {
    const batch = split(chunk);
    if (batch) yield batch;
  }
  yield split(NEWLINE) as Batch;
}
