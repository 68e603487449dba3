import { Redis } from 'ioredis';

/** One command, on a connection of its own. */
export async function redisCall(server, ...command) {
  const redis = new Redis(server.url, { retryStrategy: null }).on('error', () => {});
  return redis.call(...command).finally(() => redis.disconnect());
}
