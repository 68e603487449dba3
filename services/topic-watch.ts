import { Observable, type Subscriber } from 'rxjs';
import type { Log, TopicOffsets } from './log/log.ts';

export interface TopicNews {
  /** When the log was asked, by `performance.now()`. */
  readonly askedAt: number;
  readonly reachable: boolean;
  /** Absent if there is no such topic, or the log cannot be reached. */
  readonly offsets?: TopicOffsets;
}

const EVERY_MS = 500;

/** Asks the log for the offsets of all watched topics at once, however many feeds watch them. */
export class TopicWatch {
  private readonly watchers = new Map<string, Set<Subscriber<TopicNews>>>();
  private timer: NodeJS.Timeout | undefined;
  private asking: Promise<void> | undefined;
  private queued: Promise<void> | undefined;

  constructor(private readonly log: Log) {}

  /** Emits twice a second, changed or not. */
  watch(topic: string): Observable<TopicNews> {
    return new Observable((subscriber) => {
      const watchers = this.watchers.get(topic) ?? new Set();
      this.watchers.set(topic, watchers.add(subscriber));
      this.timer ??= setInterval(() => this.asking ?? this.refresh(), EVERY_MS);
      this.refresh();
      return () => {
        watchers.delete(subscriber);
        if (watchers.size === 0) this.watchers.delete(topic);
        if (this.watchers.size > 0) return;
        clearInterval(this.timer);
        this.timer = undefined;
      };
    });
  }

  /** Resolves once watchers have news that was asked for after this call. Calls that come together share a request. */
  refresh(): Promise<void> {
    this.queued ??= (this.asking ?? Promise.resolve()).then(() => {
      this.queued = undefined;
      this.asking = this.ask();
      return this.asking;
    });
    return this.queued;
  }

  private async ask(): Promise<void> {
    const topics = [...this.watchers.keys()];
    const reached = await this.tell(topics, topics.length > 1);
    if (!reached && topics.length > 1) {
      // One partition without a leader fails the whole request, and must not hold time still on the other topics.
      const up = await this.log.ping().then(
        () => true,
        () => false,
      );
      if (up) await Promise.all(topics.map((topic) => this.tell([topic], false)));
      else this.emit(topics, performance.now(), undefined);
    }
    this.asking = undefined;
  }

  private async tell(topics: readonly string[], onlyIfReached: boolean): Promise<boolean> {
    const askedAt = performance.now();
    const found = await this.log.offsets(topics).catch(() => undefined);
    if (found || !onlyIfReached) this.emit(topics, askedAt, found);
    return found !== undefined;
  }

  private emit(topics: readonly string[], askedAt: number, found: ReadonlyMap<string, TopicOffsets> | undefined): void {
    for (const topic of topics) {
      const news = { askedAt, reachable: found !== undefined, offsets: found?.get(topic) };
      for (const watcher of this.watchers.get(topic) ?? []) watcher.next(news);
    }
  }
}
