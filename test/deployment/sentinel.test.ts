import { expect, it, onTestFinished } from 'vitest';
import { RedisStore } from '../../services/store/redis/redis-store.ts';
import { recordingLogger, unique } from '../support/backends.ts';
import { startRedis } from '../support/servers/redis.ts';
import { redisCall } from '../support/servers/redis-call.ts';
import { until } from '../support/wait.ts';
import { own, ready, runningFeeds, SLOW, serve } from './support.ts';

const PASSWORD = 'open-sesame';
const call = ({ port }, ...command) => redisCall({ url: `redis://:${PASSWORD}@127.0.0.1:${port}` }, ...command);
const urlOf = (sentinels) => `redis+sentinel://:${PASSWORD}@${sentinels.map(({ port }) => `127.0.0.1:${port}`)}/main`;

const startNode = async (more = {}) =>
  own(
    await startRedis({
      settings: { requirepass: PASSWORD, masterauth: PASSWORD, 'repl-diskless-sync-delay': 0, ...more },
    }),
  );

async function startSentinel(master, more = { requirepass: PASSWORD }) {
  const sentinel = [
    `monitor main 127.0.0.1 ${master.port} 1`,
    `auth-pass main ${PASSWORD}`,
    'down-after-milliseconds main 3000',
    'failover-timeout main 5000',
  ];
  return own(await startRedis({ sentinel: true, settings: { ...more, sentinel } }));
}

it.each([
  ['the master is killed', (master) => master.kill()],
  ['the operator asks for one', (_, sentinel) => until(() => call(sentinel, 'SENTINEL', 'FAILOVER', 'main'))],
])('goes on exactly after a failover when %s', SLOW, async (_, failOver) => {
  const master = await startNode();
  const replica = await startNode({ replicaof: `127.0.0.1 ${master.port}` });
  await until(async () => /master_link_status:up/.test(await call(replica, 'INFO')));
  const sentinel = await startSentinel(master);
  const service = await serve('--redis', urlOf([sentinel]), '--takeover', '6s');
  const { step } = await runningFeeds(() => service);
  await step();

  await call(master, 'SET', 'replicated', 1);
  await until(() => call(replica, 'GET', 'replicated'));
  await failOver(master, sentinel);
  const promoted = async () =>
    (await call(sentinel, 'SENTINEL', 'GET-MASTER-ADDR-BY-NAME', 'main'))[1] === `${replica.port}`;
  await until(promoted, { timeoutMs: 120_000 });
  await until(async () => /cmd=eval/.test(await call(replica, 'CLIENT', 'LIST')));
  await ready(service);
  await step();
  const [meta] = await call(replica, 'KEYS', '*:meta');
  expect(JSON.parse(await call(replica, 'HGET', meta, 'closer')).alerts.transitions).toBe(4);
});

it('passes over a Sentinel that hangs, for one that has no password', async () => {
  const master = await startNode();
  const sentinels = [await startSentinel(master), await startSentinel(master, {})];
  process.kill(sentinels[0].pid, 'SIGSTOP');
  const store = new RedisStore({ url: urlOf(sentinels), prefix: unique(), logger: recordingLogger().logger });
  onTestFinished(() => store.close());
  expect(await until(() => store.feeds())).toEqual([]);
});
