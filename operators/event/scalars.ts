const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** The valid JSON number in `[start, end)`, rounded as JSON.parse rounds it. */
export function readNumber(bytes: Buffer, start: number, end: number): number {
  const negative = bytes[start] === 0x2d;
  let at = negative ? start + 1 : start;
  if (end - at > 15) return Number(bytes.toString('latin1', start, end));
  let digits = 0;
  let decimals = 0;
  for (; at < end; at++) {
    const digit = bytes[at] ^ 0x30;
    if (digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === 0x2e) decimals = end - at - 1;
    else return Number(bytes.toString('latin1', start, end));
  }
  // Both operands are exact, so the one rounding of the division is the right one.
  const value = digits / POWERS_OF_TEN[decimals];
  return negative ? -value : value;
}

/** Too large for any part of a date if either byte is no digit. */
function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] ^ 0x30;
  const ones = bytes[at + 1] ^ 0x30;
  return tens <= 9 && ones <= 9 ? tens * 10 + ones : 10_000;
}

/** `yyyy-MM-dd`, from the year 1000 on. */
function readDay(bytes: Buffer, at: number): number {
  const year = twoDigits(bytes, at) * 100 + twoDigits(bytes, at + 2);
  const month = twoDigits(bytes, at + 5);
  const day = twoDigits(bytes, at + 8);
  const shaped = bytes[at + 4] === 0x2d && bytes[at + 7] === 0x2d;
  if (!shaped || year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1) return Number.NaN;
  const time = Date.UTC(year, month - 1, day);
  return time < Date.UTC(year, month, 1) ? time : Number.NaN;
}

/** Nothing, `Z` or `±HH:mm`, in milliseconds. */
function readOffset(bytes: Buffer, at: number, end: number): number {
  if (at === end || (at + 1 === end && bytes[at] === 0x5a)) return 0;
  if (at + 6 !== end || bytes[at + 3] !== 0x3a) return Number.NaN;
  const hours = twoDigits(bytes, at + 1);
  const minutes = twoDigits(bytes, at + 4);
  const sign = bytes[at] === 0x2b ? 1 : bytes[at] === 0x2d ? -1 : Number.NaN;
  return hours < 18 && minutes < 60 ? sign * (hours * 60 + minutes) * 60_000 : Number.NaN;
}

/** The last day read: its ten bytes as words, and its time. Neighbouring events nearly always share it. */
const lastDay = { year: 0, month: 0, day: 0, time: Number.NaN };

/**
 * Epoch milliseconds of `yyyy-MM-ddTHH:mm:ss`, with an optional fraction and offset, in `[start, end)`.
 * NaN for any other spelling, which is left to the date formats.
 */
export function readIsoTime(bytes: Buffer, view: DataView, start: number, end: number): number {
  if (end - start < 19 || bytes[start + 10] !== 0x54 || bytes[start + 13] !== 0x3a || bytes[start + 16] !== 0x3a) {
    return Number.NaN;
  }
  const year = view.getInt32(start, true);
  const month = view.getInt32(start + 4, true);
  const day = view.getUint16(start + 8, true);
  if (year !== lastDay.year || month !== lastDay.month || day !== lastDay.day) {
    lastDay.year = year;
    lastDay.month = month;
    lastDay.day = day;
    lastDay.time = readDay(bytes, start);
  }
  const hours = twoDigits(bytes, start + 11);
  const minutes = twoDigits(bytes, start + 14);
  const seconds = twoDigits(bytes, start + 17);
  if (hours > 23 || minutes > 59 || seconds > 59) return Number.NaN;
  let millis = ((hours * 60 + minutes) * 60 + seconds) * 1000;
  let at = start + 19;
  if (bytes[at] === 0x2e) {
    const first = ++at;
    for (let weight = 100; at < end && (bytes[at] ^ 0x30) <= 9; at++) {
      millis += (bytes[at] ^ 0x30) * weight;
      weight = weight === 100 ? 10 : weight === 10 ? 1 : 0;
    }
    if (at === first || at - first > 9) return Number.NaN;
  }
  return lastDay.time + millis - readOffset(bytes, at, end);
}
