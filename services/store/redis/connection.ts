import { readFileSync } from 'node:fs';
import { Cluster } from 'ioredis';
import type { Logger } from 'pino';
import { BehaviorSubject, filter, firstValueFrom, of, Subject, timeout } from 'rxjs';
import { reasonOf } from '../../../operators/request/error.ts';
import { UnavailableError } from '../../unavailable.ts';
import { type Change, checkFormat, FencedError, STORE_FORMAT } from '../store.ts';
import type { Client, RedisTarget } from './client.ts';
import type { Keys } from './keys.ts';

const SCRIPTS = [
  'announce',
  'claim',
  'commit',
  'lease',
  'ping',
  'progress',
  'publish',
  'put-feed',
  'put-mappings',
  'release',
  'settle',
  'view',
  'want-live',
] as const;

export type Script = (typeof SCRIPTS)[number];
export type Argument = string | number | Buffer;

/** How long a call waits for a connection that is being made. */
const GRACE_MS = 2000;
const CHECK_EVERY_MS = 5000;

/** Two connections, for commands and for hints of change, that come back by themselves. */
export class Connection {
  readonly changes$ = new Subject<Change>();
  private readonly commands: Client;
  private readonly hints: Client;
  private readonly usable$ = new BehaviorSubject(false);
  private readonly checks: NodeJS.Timeout;
  private trouble: string | undefined;
  private warnedOfEviction = false;

  constructor(
    private readonly target: RedisTarget,
    private readonly keys: Keys,
    private readonly logger: Logger,
  ) {
    this.commands = target.connect();
    for (const name of SCRIPTS) {
      const lua = readFileSync(new URL(`./lua/${name}.lua`, import.meta.url), 'utf8');
      this.commands.defineCommand(`tidemark:${name}`, { lua });
    }
    this.commands.on('ready', () => this.inspect());
    this.commands.on('close', () => this.usable$.next(false));
    this.commands.on('error', (error: Error & { lastNodeError?: Error }) =>
      this.complain(error.lastNodeError ?? error),
    );

    this.hints = target.connect();
    this.hints.on('ready', () => this.listen());
    this.hints.on('message', (_, message) => this.changes$.next(JSON.parse(message)));
    // The other connection fails in the same way, and says so.
    this.hints.on('error', () => {});
    // A cluster client moves its subscription to another node without telling.
    this.hints.on('-node', () => this.changes$.next({ kind: 'reset' }));

    this.checks = setInterval(() => {
      if (!this.usable$.value && this.commands.status === 'ready') this.inspect();
      // A connection that only listens would never notice that its peer is gone.
      if (this.hints.status === 'ready') this.hints.subscribe(keys.channel).catch(() => {});
    }, CHECK_EVERY_MS).unref();
  }

  async run<T>(command: (client: Client) => Promise<T>): Promise<T> {
    if (!this.usable$.value) {
      const usable = await firstValueFrom(
        this.usable$.pipe(filter(Boolean), timeout({ first: GRACE_MS, with: () => of(false) })),
        { defaultValue: false },
      );
      if (!usable) throw this.unavailable(this.trouble ?? 'not connected');
    }
    try {
      return await command(this.commands);
    } catch (error) {
      const reason = reasonOf(error);
      throw reason.startsWith('FENCED ')
        ? new FencedError(reason.slice('FENCED '.length))
        : this.unavailable(reason, !this.usable$.value);
    }
  }

  /** Strings in the reply come as Buffers. */
  script<T>(name: Script, keys: readonly string[], args: readonly Argument[]): Promise<T> {
    return this.run((client) => {
      const defined = client as unknown as Record<string, (args: readonly Argument[]) => Promise<T>>;
      return defined[`tidemark:${name}Buffer`]([keys.length, ...keys, ...args]);
    });
  }

  /** The first two arguments of a script that tells of a change. */
  hint(change: Change): [string, string] {
    return [this.keys.channel, JSON.stringify(change)];
  }

  close(): void {
    clearInterval(this.checks);
    this.commands.disconnect();
    this.hints.disconnect();
    this.usable$.next(false);
    this.usable$.complete();
    this.changes$.complete();
  }

  private unavailable(reason: string, reported = true): UnavailableError {
    return new UnavailableError(`Redis at ${this.target.address} cannot be used: ${reason}`, { reported });
  }

  private complain(error: Error & { code?: string }): void {
    // Where a name has several addresses, Node's error has only a code.
    const reason = error.message || String(error.code);
    if (this.trouble === undefined) this.logger.error(`${this.unavailable(reason).message}; trying again`);
    this.trouble = reason;
  }

  private listen(): void {
    this.hints.subscribe(this.keys.channel).then(
      () => this.changes$.next({ kind: 'reset' }),
      (error) => this.complain(error),
    );
  }

  /** Lets calls through only once this server is known to be one that may be written to. */
  private async inspect(): Promise<void> {
    const { commands, keys } = this;
    try {
      const stored = await commands.get(keys.format);
      checkFormat(Number(stored ?? STORE_FORMAT), 'Redis');
      await this.inspectServers();
      // A full Redis refuses this, yet can still be read.
      if (stored === null) await commands.setnx(keys.format, STORE_FORMAT).catch(() => {});
    } catch (error) {
      return this.complain(error as Error);
    }
    if (this.trouble !== undefined) this.logger.info(`Redis at ${this.target.address} is reachable again`);
    this.trouble = undefined;
    this.usable$.next(true);
    this.changes$.next({ kind: 'reset' });
  }

  private async inspectServers(): Promise<void> {
    const servers = this.commands instanceof Cluster ? this.commands.nodes('master') : [this.commands];
    for (const info of await Promise.all(servers.map((server) => server.info().catch(() => '')))) {
      const version = /^redis_version:(\S+)/m.exec(info)?.[1];
      if (version !== undefined && Number.parseInt(version, 10) < 7)
        throw new Error(`version ${version} is too old; 7.0 or newer is needed`);
      // Nothing of ours has an expiry, so the volatile policies leave it alone.
      const policy = /^maxmemory_policy:(allkeys\S+)/m.exec(info)?.[1];
      if (policy === undefined || this.warnedOfEviction) continue;
      this.warnedOfEviction = true;
      this.logger.warn(
        `Redis at ${this.target.address} has maxmemory-policy ${policy}, which can drop state and keep its offsets; set it to noeviction`,
      );
    }
  }
}
