import { expect, it, onTestFinished } from 'vitest';
import { scratch, startServe } from '../../support/cli.ts';
import { kafkaAddress, redisUrl } from '../../support/servers/shared.ts';
import { BACKENDS, unique } from '../../support/service.ts';
import { until } from '../../support/wait.ts';
import { alerting, readings, startReceiver } from './receiver.ts';

it.each(BACKENDS)(
  'every transition arrives, in order and under one id, over a kill between close and delivery, %s',
  { timeout: 180_000 },
  async (backend) => {
    const receiver = await startReceiver(() => 503);
    const name = unique();
    const place =
      backend === 'kafka'
        ? ['--kafka', kafkaAddress(), '--redis', redisUrl(), '--prefix', name]
        : ['--data-dir', scratch()];
    const serve = async () => {
      const started = await startServe([...place, '--takeover', '2s', '--webhook', `hook=${receiver.url}`]);
      onTestFinished(() => started.stop('SIGKILL'));
      await until(() => started.ok('GET', '/_ready'));
      return started;
    };

    const first = await serve();
    await first.ok('PUT', `/${name}`, { settings: { number_of_shards: 1 } });
    await first.putFeed(name, alerting(name, ['hook']));
    const events = readings({ a: [9, 1, 9, 1], b: [1, 9, 9, 1] });
    await first.ok(
      'POST',
      `/${name}/_bulk`,
      events.map((event) => `{"index":{}}\n${JSON.stringify(event)}\n`).join(''),
    );
    await first.result(name);
    const { history } = await first.alerts(name);
    expect(history).toHaveLength(6);
    await until(() => receiver.requests.length > 0);
    await first.stop('SIGKILL');

    const refusedUntil = receiver.requests.length + 2;
    receiver.answer = (_, number) => (number <= refusedUntil ? 500 : 200);
    const second = await serve();
    await until(() => receiver.accepted().length >= history.length, { timeoutMs: 90_000 });
    for (const host of ['a', 'b']) {
      const ofHost = (transitions) => transitions.filter(({ keys }) => keys.host === host);
      expect(ofHost(receiver.accepted())).toMatchObject(ofHost(history));
    }
    expect(new Set(receiver.requests.map(({ headers }) => headers['idempotency-key']))).toEqual(
      new Set(history.map(({ id }) => id)),
    );
    expect((await second.alerts(name)).history).toEqual(history);
  },
);
