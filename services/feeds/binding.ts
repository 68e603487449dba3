import { randomUUID } from 'node:crypto';
import { defer, exhaustMap, filter, ignoreElements, type Observable } from 'rxjs';
import { type JsonObject, parseJson } from '../../operators/json.ts';
import { runEach } from '../../operators/stream/run-each.ts';
import type { TopicOffsets } from '../log/log.ts';
import { type Runtime, restarting } from '../runtime.ts';
import { type FeedRecord, type TopicBinding, topicOf } from '../store/records.ts';
import type { Store } from '../store/store.ts';

export function bindingTo(topic: TopicOffsets | undefined): TopicBinding {
  return { id: topic?.id, backlog: topic?.partitions.map(({ start, end }) => ({ start, end })) ?? [] };
}

export async function topicMappings(store: Store, topic: string): Promise<JsonObject> {
  return parseJson((await store.mappings(topic)) ?? '{}') as JsonObject;
}

function isUnbound({ binding }: FeedRecord, topic: TopicOffsets | undefined): boolean {
  return binding === undefined || (topic !== undefined && topic.id !== binding.id);
}

function rebound(record: FeedRecord, topic: TopicOffsets | undefined): FeedRecord {
  const { binding, definition } = record;
  const next = { ...record, revision: randomUUID() };
  if (binding === undefined) return { ...next, binding: bindingTo(topic) };
  // All that is in a topic which the feed has waited for came after the feed.
  const waitedFor = { id: topic?.id, backlog: [] };
  if (binding.id === undefined) return { ...next, binding: waitedFor };
  return {
    ...next,
    generation: randomUUID(),
    binding: definition.start === 'latest' ? waitedFor : bindingTo(topic),
    warning: `the topic was deleted and made again, so the feed was rebuilt from the new one at ${new Date().toISOString()}`,
  };
}

/** Ties each feed to its topic once that exists, and rebuilds it if the topic is replaced: offsets mean nothing in another. */
export function bindTopics(runtime: Runtime, catalog$: Observable<readonly FeedRecord[]>): Observable<never> {
  const { log, store, topics } = runtime;

  async function bind(record: FeedRecord): Promise<void> {
    // The news may be older than the record.
    const topic = (await log.offsets([topicOf(record)])).get(topicOf(record));
    if (isUnbound(record, topic)) await store.putFeed(rebound(record, topic), record.revision);
  }

  const watch = (record: FeedRecord): Observable<unknown> =>
    topics.watch(topicOf(record)).pipe(
      filter(({ reachable, offsets }) => reachable && isUnbound(record, offsets)),
      exhaustMap(() => defer(() => bind(record))),
      restarting(runtime, 'finding the topic of', record.name),
    );
  return catalog$.pipe(
    runEach(({ revision }) => revision, watch),
    ignoreElements(),
  );
}
