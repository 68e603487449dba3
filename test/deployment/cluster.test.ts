import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { RedisStore } from '../../services/store/redis/redis-store.ts';
import { storeContract } from '../services/store/contract.ts';
import { recordingLogger, unique } from '../support/backends.ts';
import { makeCertificate } from '../support/servers/certificate.ts';
import { startRedis } from '../support/servers/redis.ts';
import { redisCall } from '../support/servers/redis-call.ts';
import { freePort } from '../support/servers/server.ts';
import { until } from '../support/wait.ts';
import { ready, redisTls, runningFeeds, SLOW, serve, tlsFlags } from './support.ts';

const directory = mkdtempSync(join(tmpdir(), 'tidemark-cluster-'));
// For a name and no address, as a managed cluster's is.
const certificate = makeCertificate(directory, 'DNS:localhost');
const PASSWORD = 'open-sesame';
const SLOTS = [
  [0, 5460],
  [5461, 10_922],
  [10_923, 16_383],
];
const nodes = [];

const call = ({ port }, ...command) => redisCall({ url: `redis://:${PASSWORD}@127.0.0.1:${port}` }, ...command);

async function whole() {
  for (const node of nodes) await until(async () => /cluster_state:ok/.test(await call(node, 'CLUSTER', 'INFO')));
}

function openStore(prefix = unique()) {
  const url = `redis+cluster://:${PASSWORD}@${nodes.map(({ port }) => `127.0.0.1:${port}`)}`;
  return new RedisStore({ url, prefix, logger: recordingLogger().logger });
}

beforeAll(async () => {
  for (const range of SLOTS) {
    const [tlsPort, busPort] = [await freePort(), await freePort()];
    const settings = {
      ...redisTls(certificate, tlsPort),
      requirepass: PASSWORD,
      appendonly: 'yes',
      'tls-cluster': 'yes',
      'cluster-enabled': 'yes',
      'cluster-port': busPort,
      'cluster-announce-hostname': 'localhost',
      'cluster-preferred-endpoint-type': 'hostname',
    };
    const node = Object.assign(await startRedis({ settings }), { tlsPort, busPort });
    await call(node, 'CLUSTER', 'ADDSLOTSRANGE', ...range);
    await call(node, 'CLUSTER', 'SET-CONFIG-EPOCH', nodes.length + 1);
    for (const other of nodes) await call(node, 'CLUSTER', 'MEET', '127.0.0.1', other.tlsPort, other.busPort);
    nodes.push(node);
  }
  await whole();
});

afterAll(async () => {
  await Promise.all(nodes.map((node) => node.stop()));
  rmSync(directory, { recursive: true });
});

describe('the store on a cluster', () => {
  storeContract(() => {
    const prefix = unique();
    return { open: () => openStore(prefix) };
  });
});

it('is not ready while any one node is full', async () => {
  const store = openStore();
  onTestFinished(() => store.close());
  for (const node of nodes) {
    await until(() => store.ping().then(() => true));
    await call(node, 'CONFIG', 'SET', 'maxmemory', 1);
    const outcome = await store.ping().catch(String);
    await call(node, 'CONFIG', 'SET', 'maxmemory', 0);
    expect(outcome).toMatch(/OOM/);
  }
});

it('gives a reset once it hears hints again after its subscription was cut', async () => {
  const prefix = unique();
  const store = openStore(prefix);
  onTestFinished(() => store.close());
  const kinds = [];
  store.changes$.subscribe(({ kind }) => kinds.push(kind));
  const hint = () => call(nodes[0], 'PUBLISH', `${prefix}:changes`, '{"kind":"catalog"}');
  await until(() => store.feeds());
  await until(async () => (await hint()) >= 0 && kinds.includes('catalog'));

  kinds.length = 0;
  for (const node of nodes) await call(node, 'CLIENT', 'KILL', 'TYPE', 'pubsub');
  await until(() => kinds.includes('reset'));
  await hint();
  await until(() => kinds.lastIndexOf('catalog') > kinds.indexOf('reset'));
});

it('runs feeds on all nodes over TLS, through a restart of each', SLOW, async () => {
  const prefix = unique();
  const url = `rediss+cluster://:${PASSWORD}@localhost:${nodes[0].tlsPort}`;
  const service = await serve('--redis', url, '--prefix', prefix, '--takeover', '6s', ...tlsFlags(certificate));
  const { step } = await runningFeeds(() => service, ['a', 'b', 'c']);
  await step();
  for (const node of nodes) {
    expect(await call(node, 'KEYS', `${prefix}:feed:*:meta`)).toHaveLength(1);
    await node.restart();
    await whole();
    await ready(service);
    await step();
  }
});
