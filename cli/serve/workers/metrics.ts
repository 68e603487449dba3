import { randomUUID } from 'node:crypto';
import { subscribe } from 'node:diagnostics_channel';
import type { FastifyInstance } from 'fastify';
import type { Message, Scraped } from './messages.ts';

/** These are read from the store, so every worker has the same. */
const SHARED = /^tidemark_(feed_|store_up|build_info)/;
/** Marks the request by which a worker asks itself for its own part. */
const OWN_PART = 'x-tidemark-own-metrics';

/** One page from those of the workers. What a process counts for itself gets a `worker` label. */
export function joinMetrics(parts: readonly Scraped[]): string {
  const families = new Map<string, Set<string>>();
  for (const [i, [worker, text]] of parts.entries()) {
    let name = '';
    for (const line of text.split('\n').filter(Boolean)) {
      name = /^# HELP (\S+)/.exec(line)?.[1] ?? name;
      const shared = SHARED.test(name);
      if (shared && i > 0) continue;
      const label = (_: string, sample: string, next: string): string =>
        `${sample}{worker="${worker}"${next === '{' ? ',' : '} '}`;
      const lines = families.get(name) ?? new Set();
      families.set(name, lines.add(shared ? line : line.replace(/^([\w:]+)([{ ])/, label)));
    }
  }
  return [...families.values()].map((lines) => `${[...lines].join('\n')}\n`).join('\n');
}

/**
 * Makes `/_metrics` of the API that starts next answer for all workers, whichever a scrape reaches. Otherwise counters
 * would jump from one process's to another's. Each worker checks the caller's token for itself.
 */
export function shareMetrics(worker: number, tell: (message: Message) => void): void {
  const waiting = new Map<string, (parts: readonly Scraped[]) => void>();
  subscribe('fastify.initialization', (started) => {
    const { fastify } = started as { fastify: FastifyInstance };
    fastify.addHook('onRoute', (route) => {
      if (route.url !== '/_metrics') return;
      route.onSend = async ({ headers }, { statusCode }, payload) => {
        if (statusCode !== 200 || OWN_PART in headers) return payload;
        const id = randomUUID();
        tell({ type: 'scrape', id, authorization: headers.authorization });
        const others = await new Promise<readonly Scraped[]>((resolve) => waiting.set(id, resolve));
        waiting.delete(id);
        return joinMetrics([[worker, String(payload)], ...others]);
      };
    });
    process.on('message', async (message: Message) => {
      if (message.type === 'scraped') waiting.get(message.id)?.(message.parts);
      if (message.type !== 'scrape') return;
      const { id, authorization } = message;
      const headers = { [OWN_PART]: '1', ...(authorization && { authorization }) };
      const reply = await fastify.inject({ url: '/_metrics', headers }).catch(() => undefined);
      tell({ type: 'scraped', id, parts: reply?.statusCode === 200 ? [[worker, reply.body]] : [] });
    });
  });
}
