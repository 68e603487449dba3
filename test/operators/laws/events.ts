import { seeded } from './random.ts';

/** Events fall in the ten minutes from here. */
export const START = Date.UTC(2024, 2, 1);
export const SPAN = 600_000;

export const MAPPINGS = {
  properties: {
    '@timestamp': { type: 'date' },
    id: { type: 'long' },
    service: { type: 'keyword' },
    user: { type: 'keyword' },
    tags: { type: 'keyword' },
    status: { type: 'integer' },
    latency: { type: 'double' },
    change: { type: 'long' },
    sizes: { type: 'long' },
    ok: { type: 'boolean' },
    client: { type: 'ip' },
    place: { type: 'geo_point' },
    message: { type: 'text' },
    items: { type: 'nested', properties: { sku: { type: 'keyword' }, price: { type: 'long' } } },
  },
};

export interface LawEvent {
  /** Epoch milliseconds, and the event's time. */
  readonly '@timestamp': number;
  /** Unique, from 0. */
  readonly id: number;
  readonly service: string;
  /** One of 100,000. */
  readonly user: string;
  /** Up to three, perhaps repeated. */
  readonly tags: string[];
  readonly status: number;
  /** Between 1 and 1,100, with two decimals. One event in ten has none. */
  readonly latency?: number;
  /** From -50 to 49. */
  readonly change: number;
  /** Up to three from 0 to 9, perhaps repeated. */
  readonly sizes: number[];
  readonly ok: boolean;
  /** In 10.0.0.0/22. */
  readonly client: string;
  readonly place?: { lat: number; lon: number };
  /** Four lower-case words. */
  readonly message: string;
  /** Up to two. */
  readonly items: { sku: string; price: number }[];
}

const SERVICES = ['api', 'api', 'api', 'web', 'web', 'db', 'cache', '__proto__'];
const WORDS = ['disk', 'full', 'slow', 'query', 'retry', 'timeout', 'user', 'login'];

export function randomEvents(seed: number, count: number): LawEvent[] {
  const { next, below, pick } = seeded(seed);
  const upTo = (most, make) => Array.from({ length: below(most + 1) }, make);
  return Array.from({ length: count }, (_, id) => ({
    '@timestamp': START + below(SPAN),
    id,
    service: pick(SERVICES),
    user: `user-${below(100_000)}`,
    tags: upTo(3, () => pick(['red', 'green', 'blue', 'a/b~c'])),
    status: pick([200, 200, 200, 404, 500]),
    ...(next() < 0.9 && { latency: Math.round(100 * Math.exp(3.5 * (next() + next()))) / 100 }),
    change: below(100) - 50,
    sizes: upTo(3, () => below(10)),
    ok: next() < 0.7,
    client: `10.0.${below(4)}.${below(8)}`,
    ...(next() < 0.8 && { place: { lat: 160 * next() - 80, lon: 358 * next() - 179 } }),
    message: Array.from({ length: 4 }, () => pick(WORDS)).join(' '),
    items: upTo(2, () => ({ sku: pick(['x', 'y', 'z']), price: below(100) })),
  }));
}
