import type { ConnectionOptions } from 'node:tls';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { RequestError } from '../../../operators/request/error.ts';

export type Client = Redis | Cluster;

export interface RedisTarget {
  /** Hosts and ports, for messages. It holds no password. */
  readonly address: string;
  connect(): Client;
}

const FORM = /^(rediss?)(?:\+(cluster|sentinel))?:\/\/(?:([^:@]*)(?::(.*))?@)?([^/@]+)(?:\/(.*))?$/;
const HOST = /^(?:\[([^\]]+)\]|([^:]+))(?::(\d{1,5}))?$/;
const USAGE =
  'the Redis URL must be redis://[USER:PASSWORD@]HOST[:PORT][/DB], redis+cluster://HOST:PORT,... or ' +
  'redis+sentinel://HOST:PORT,.../MASTER, with rediss for TLS';

const backOff = (attempt: number): number => Math.min(attempt * 100, 1000);

function refuseUrl(): never {
  throw new RequestError(USAGE);
}

function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    throw new RequestError('a "%" in the user or password of the Redis URL must be written as %25');
  }
}

export function parseRedisUrl(url: string, tlsOptions: ConnectionOptions = {}): RedisTarget {
  const [, scheme, mode, username, password, hosts, path = ''] = FORM.exec(url) ?? refuseUrl();
  const nodes = hosts.split(',').map((node) => {
    const [, v6, host, port] = HOST.exec(node) ?? refuseUrl();
    return { host: v6 ?? host, port: Number(port ?? (mode === 'sentinel' ? 26379 : 6379)) };
  });
  const fits =
    mode === 'sentinel' ? path !== '' : mode === 'cluster' ? path === '' : nodes.length === 1 && /^\d*$/.test(path);
  if (!fits) refuseUrl();

  const tls = scheme === 'rediss' ? tlsOptions : undefined;
  const credentials = { username: decoded(username), password: decoded(password) };
  const node = { ...credentials, tls, connectTimeout: 5000, commandTimeout: 10_000, socketTimeout: 10_000 };
  const single = {
    ...node,
    // Work is never queued behind a dead connection: callers are told at once, and start again from what is stored.
    enableOfflineQueue: false,
    maxRetriesPerRequest: 2,
    autoResubscribe: false,
    retryStrategy: backOff,
    // A master that a failover has made a replica.
    reconnectOnError: ({ message }) => message.startsWith('READONLY'),
  } satisfies RedisOptions;

  function connect(): Client {
    if (mode === undefined) return new Redis({ ...single, ...nodes[0], db: Number(path) });
    if (mode === 'cluster')
      return new Cluster(nodes, { redisOptions: node, clusterRetryStrategy: backOff, enableOfflineQueue: false });
    return new Redis({
      ...single,
      sentinels: nodes,
      name: path,
      sentinelRetryStrategy: backOff,
      sentinelUsername: credentials.username,
      sentinelPassword: credentials.password,
      enableTLSForSentinelMode: tls !== undefined,
      sentinelTLS: tls,
      failoverDetector: true,
    });
  }

  return { address: nodes.map(({ host, port }) => `${host}:${port}`).join(), connect };
}
