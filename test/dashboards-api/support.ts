import { once } from 'node:events';
import { request } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { startApi } from '../../dashboards-api/server.ts';
import { startTestService } from '../support/service.ts';
import { until } from '../support/wait.ts';

export const START = Date.UTC(2026, 0, 1);
export const COUNTS = { time: { date_histogram: { field: '@timestamp', fixed_interval: '1s' } } };

/** An event in the `second`th window of `feedOn`, which closes the windows before it. */
export const tick = (second, fields = {}) => ({
  '@timestamp': new Date(START + second * 1000).toISOString(),
  ...fields,
});

/** A feed whose time moves only with its events. */
export function feedOn(topic, aggs = COUNTS) {
  return { topic, window: '1s', delay: '0s', idle_timeout: '1h', refresh: '10ms', aggs };
}

/** A string is a line as it is. */
export const ndjson = (...lines) =>
  lines.map((line) => `${typeof line === 'string' ? line : JSON.stringify(line)}\n`).join('');

/** On node:http, since fetch sends neither a body with GET, nor a Host or a path as it is given. */
function clientOf(url) {
  async function call(method, path, body = undefined, headers = {}) {
    const bytes = body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    const sized = bytes !== undefined && !headers['transfer-encoding'];
    const own = sized ? { 'content-type': 'application/json', 'content-length': Buffer.byteLength(bytes) } : {};
    const [response] = await once(
      request(url, { method, path, headers: { ...own, ...headers } }).end(bytes),
      'response',
    );
    const text = await readText(response);
    const isJson = text !== '' && response.headers['content-type']?.startsWith('application/json');
    return {
      status: response.statusCode,
      headers: response.headers,
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
  }

  async function append(topic, events) {
    const { body, text } = await call(
      'POST',
      `/${topic}/_bulk`,
      events.map((event) => ndjson({ index: {} }, event)).join(''),
    );
    if (body.errors !== false) throw new Error(text.slice(0, 500));
  }

  async function metric(name) {
    const { text } = await call('GET', '/_metrics');
    return Number(new RegExp(`^${name} (.*)$`, 'm').exec(text)[1]);
  }

  return { url, call, append, metric };
}

/** A whole service, whose API has the options `api`. `another(options)` starts one more API on it. */
export async function serve(api = {}, limits = {}, more = {}) {
  const running = await startTestService({ api, limits, role: api.role, ...more });
  const { service, lines, place } = running;
  const others = [];

  async function another(options) {
    const other = await startApi(service, { host: '127.0.0.1', port: 0, version: '0.0.0', ...options });
    others.push(other);
    return clientOf(other.url);
  }

  async function close() {
    await Promise.all(others.map((other) => other.close()));
    await running.close();
  }

  const client = clientOf(running.url);
  await until(async () => (await client.call('GET', '/_ready')).body.ready);
  return { ...client, service, lines, place, another, close };
}

/** A socket that keeps all its messages. `ask` sends one and gives the next to arrive. */
export async function openSocket(url, headers = {}, options = {}) {
  const ws = new WebSocket(`${url.replace('http', 'ws')}/_stream`, { headers, ...options });
  const messages = [];
  ws.on('message', (data, binary) => messages.push(binary ? { type: 'binary' } : JSON.parse(data)));
  const closed = new Promise((resolve) => ws.on('close', (code, reason) => resolve({ code, reason: String(reason) })));
  await once(ws, 'open');
  const send = (message) => ws.send(JSON.stringify(message));
  const ask = (message) => {
    const next = messages.length;
    send(message);
    return until(() => messages[next], { intervalMs: 2, what: `an answer to ${JSON.stringify(message)}` });
  };
  return { ws, messages, closed, send, ask };
}
