import { expect, onTestFinished } from 'vitest';
import { bulk } from '../faults/bulk.ts';
import { Subscriber } from '../faults/subscriber.ts';
import { unique } from '../support/backends.ts';
import { startServe } from '../support/cli.ts';
import { counts, eventAt, feedOn } from '../support/feeds.ts';
import { kafkaAddress } from '../support/servers/shared.ts';
import { until } from '../support/wait.ts';

export const SLOW = { timeout: 300_000 };

/** Stops a server when the current test ends. */
export function own(server) {
  onTestFinished(() => server.stop());
  return server;
}

/** A `tidemark serve` process, on the shared broker and with a prefix of its own unless `flags` say otherwise. */
export async function serve(...flags) {
  const service = await startServe(['--kafka', kafkaAddress(), '--prefix', unique(), ...flags]);
  onTestFinished(() => service.stop('SIGKILL'));
  return service;
}

export const readiness = async (service) => {
  const { status, body } = await service.call('GET', '/_ready');
  return { status, ...body };
};

export const ready = (service) => until(async () => (await readiness(service)).status === 200, { timeoutMs: 90_000 });

export const redisTls = ({ certFile, keyFile }, port) => ({
  'tls-port': port,
  'tls-cert-file': certFile,
  'tls-key-file': keyFile,
  'tls-ca-cert-file': certFile,
});

export const tlsFlags = ({ certFile, keyFile }) => ['--tls-ca', certFile, '--tls-cert', certFile, '--tls-key', keyFile];

export const busy = { selector: { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 1' } };

/**
 * Feeds on a new topic, with a subscriber on the API that `api` gives. Each `step` sends two more windows, which fire
 * and resolve an alert, and checks the results, the subscriber's copies and its alerts.
 */
export async function runningFeeds(api, names = ['f']) {
  const topic = unique('deployment');
  await ready(api());
  await api().ok('PUT', `/${topic}`, { settings: { number_of_shards: 1 } });
  for (const name of names) await api().putFeed(name, feedOn(topic, { retention: '1m', alerts: { busy } }));
  const subscriber = new Subscriber(names, () => api().url);
  onTestFinished(() => subscriber.close());
  await until(() => subscriber.listening);
  await bulk(api(), topic, [eventAt(0)]);
  let steps = 0;

  async function step() {
    const second = 2 * steps++;
    const events = [0, 1, 2].map((later) => eventAt(second + later));
    await bulk(api(), topic, events);
    const repeated = (...items) => Array.from({ length: steps }, () => items).flat();
    for (const name of names) {
      const result = await until(() => api().result(name), { timeoutMs: 90_000 });
      expect(counts(result)).toEqual(repeated(2, 1));
      const told = () => [
        ...new Map(subscriber.alerts.filter(({ feed }) => feed === name).map(({ id, state }) => [id, state])).values(),
      ];
      await until(() => subscriber.copies.get(name)?.cursor === result.cursor && told().length >= 2 * steps);
      expect(subscriber.copies.get(name)).toEqual(result);
      expect(told()).toEqual(repeated('firing', 'resolved'));
    }
    expect(subscriber.problems).toEqual([]);
  }

  return { topic, subscriber, step };
}
