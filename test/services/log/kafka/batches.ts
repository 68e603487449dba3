import { crc32c } from '@node-rs/crc32';
import stockRecord from 'kafkajs/src/protocol/recordBatch/record/v0/index.js';
import stock from 'kafkajs/src/protocol/recordBatch/v0/index.js';
import { AT } from '../../../../services/log/records/layout.ts';

export const TIME = Date.UTC(2026, 0, 1);

/** Puts the length and the checksum right after a change. */
export function seal(bytes) {
  bytes.writeInt32BE(bytes.length - AT.leaderEpoch, AT.length);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes)), AT.crc);
  return bytes;
}

/** A record batch from kafkajs's own encoder. A record is a value, or that encoder's fields. */
export async function stockBatch(base, records, { last = undefined, flags = 0, producerId = -1 } = {}) {
  const fields = records.map((record, offsetDelta) => ({
    key: null,
    offsetDelta,
    ...(typeof record === 'string' ? { value: record } : record),
  }));
  const { buffer } = await stock.RecordBatch({
    firstOffset: base,
    firstTimestamp: TIME,
    maxTimestamp: TIME + 999,
    lastOffsetDelta: last === undefined ? fields.at(-1).offsetDelta : last - base,
    producerId,
    records: fields.map(stockRecord),
  });
  buffer.writeInt16BE(flags, AT.attributes);
  return seal(buffer);
}

export function compressed(batch, codec, compress) {
  const bytes = Buffer.concat([batch.subarray(0, AT.records), compress(batch.subarray(AT.records))]);
  bytes.writeInt16BE(codec, AT.attributes);
  return seal(bytes);
}

/** A zstd frame with no stated size, whose blocks each repeat one byte 128 Ki times. */
export function zstdRuns(blocks) {
  const block = (last) => Buffer.from([0x02 | Number(last), 0x00, 0x10, 0x61]);
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x00, 0x58]);
  return Buffer.concat([header, ...Array.from({ length: blocks }, (_, index) => block(index === blocks - 1))]);
}
