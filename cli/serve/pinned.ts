import { setTimeout as delay } from 'node:timers/promises';
import { settingsOf } from '../../operators/feed/definition.ts';
import { Feed } from '../../operators/feed/feed.ts';
import type { JsonObject } from '../../operators/json.ts';
import type { Limits } from '../../operators/limits.ts';
import { reasonOf, refuse } from '../../operators/request/error.ts';
import { unknownName } from '../../operators/request/nearest.ts';
import { topicMappings } from '../../services/feeds/binding.ts';
import { checkTopicName } from '../../services/log/topic-name.ts';
import type { Receiver } from '../../services/notifier/receiver.ts';
import type { Store } from '../../services/store/store.ts';
import { inFile } from '../files/faults.ts';
import type { FeedFile } from '../files/feed-file.ts';

interface Setting {
  readonly store: Store;
  readonly limits: Limits;
  readonly receivers: ReadonlyMap<string, Receiver>;
}

/** A store that is away does not hold up the start: files are then checked without their topics' mappings. */
const STORE_WAIT_MS = 2000;

async function check({ name, definition }: FeedFile, { store, limits, receivers }: Setting): Promise<void> {
  const { topic } = settingsOf(definition, limits);
  try {
    checkTopicName(topic);
  } catch (error) {
    refuse(['topic'], reasonOf(error));
  }
  const mappings = await Promise.race([topicMappings(store, topic).catch(() => ({})), delay(STORE_WAIT_MS, {})]);
  for (const rule of new Feed({ name, definition: definition as JsonObject, mappings }, limits).rules) {
    const unknown = rule.notify.find((receiver) => !receivers.has(receiver));
    if (unknown === undefined) continue;
    const reason = unknownName('receiver', unknown, receivers.keys());
    refuse(['alerts', rule.name, 'notify'], `${reason} (receivers are named with --webhook and --alertmanager)`);
  }
}

/** The definitions by name. One bad file refuses them all, before any is put. */
export async function pin(files: readonly FeedFile[], setting: Setting): Promise<Map<string, unknown>> {
  const outcomes = await Promise.allSettled(files.map((file) => check(file, setting)));
  for (const [i, outcome] of outcomes.entries()) {
    if (outcome.status === 'rejected') throw inFile(files[i].file, outcome.reason);
  }
  return new Map(files.map(({ name, definition }) => [name, definition]));
}
