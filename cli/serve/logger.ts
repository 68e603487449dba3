import { type Logger, pino } from 'pino';

/** One plain line for a person. Control characters from users' text must not reach a terminal. */
function forTerminal(json: string): string {
  const { time, level, msg, err } = JSON.parse(json);
  const line = `${new Date(time).toLocaleTimeString()} ${level} ${msg}`.replace(/\p{Cc}/gu, ' ');
  return `${line}\n${err?.stack ? `${String(err.stack).replace(/[^\P{Cc}\n]/gu, ' ')}\n` : ''}`;
}

/** Logs go to standard error: as JSON lines, unless that is a terminal. */
export function createLogger(level: string): Logger {
  const options = { level, base: { pid: process.pid }, formatters: { level: (label: string) => ({ level: label }) } };
  const write = (json: string): unknown => process.stderr.write(process.stderr.isTTY ? forTerminal(json) : json);
  return pino(options, { write });
}
