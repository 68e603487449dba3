import { describe, expect, it, onTestFinished } from 'vitest';
import { parseToken } from '../../../dashboards-api/server.ts';
import { runCli, spawnCli } from '../../support/cli.ts';
import { counts, eventAt, feedOn, sharedService } from '../../support/feeds.ts';
import { freePort } from '../../support/servers/server.ts';
import { startTestService } from '../../support/service.ts';
import { until } from '../../support/wait.ts';

describe('tidemark watch', () => {
  const service = sharedService();

  function watch(...args) {
    const cli = spawnCli(['watch', '--url', service.url, ...args]);
    onTestFinished(() => cli.stop('SIGKILL'));
    return cli;
  }

  it('prints whole results as NDJSON, across a restart, until a signal', async () => {
    await service.putFeed('a/b', feedOn('a'));
    await service.append('a', [eventAt(0), eventAt(0), eventAt(1)]);
    const [closed, live] = [watch('a/b'), watch('a/b', '--view', 'live')];
    const latest = (cli) => String(counts(cli.jsonLines().at(-1)));
    await until(() => latest(closed) === '2' && latest(live) === '2,1');
    await service.stop();
    await service.start();
    await service.append('a', [eventAt(2)]);
    await until(() => latest(closed) === '2,1');
    expect(await closed.stop('SIGINT')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('lost the connection'),
    });
  });

  it('follows the alerts of one feed or of all', async () => {
    const selector = { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 0' };
    for (const name of ['x', 'y']) await service.putFeed(name, feedOn('b', { alerts: { busy: { selector } } }));
    const [one, all] = [watch('--alerts', 'x'), watch('--alerts')];
    const feeds = (cli) => [...new Set(cli.jsonLines().map(({ feed }) => feed))].sort();
    let second = 0;
    // Only what happens after it has subscribed is shown, so the alert fires again and again.
    await until(
      async () => {
        second += 2;
        await service.append('b', [eventAt(second)]);
        return feeds(all).length === 2 && one.jsonLines().length >= 4;
      },
      { intervalMs: 100 },
    );
    expect(feeds(one)).toEqual(['x']);
    expect((await service.alerts('x')).history).toContainEqual(one.jsonLines()[0]);
  });

  it('ends quietly when its reader has gone', async () => {
    await service.putFeed('c', feedOn('c'));
    const cli = watch('c');
    cli.child.stdout.destroy();
    expect(await cli.exited).toMatchObject({ code: 0, stderr: '' });
  });

  it('says in one line that a feed or a server is not there', async () => {
    expect(await watch('nothing').exited).toMatchObject({ code: 1, stderr: 'tidemark: no such feed "nothing"\n' });
    const { code, stderr } = await runCli(['watch', 'f', '--url', `http://127.0.0.1:${await freePort()}`]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^tidemark: cannot reach http:\/\/127.0.0.1:\d+: nothing listens there.*--url\n$/);
  });

  it('logs in with a secret', async () => {
    const locked = await startTestService({ api: { tokens: [parseToken('read=sesame')] } });
    onTestFinished(() => locked.close());
    await locked.service.feeds.put('f', feedOn('t'));
    const args = ['watch', 'f', '--url', locked.url];
    expect(await runCli(args)).toMatchObject({ code: 1, stderr: expect.stringContaining('--token') });
    const cli = spawnCli(args, { env: { TIDEMARK_SECRET: 'sesame' } });
    onTestFinished(() => cli.stop());
    expect(await until(() => cli.jsonLines()[0])).toMatchObject({ feed: 'f', closed_until: null });
  });
});
