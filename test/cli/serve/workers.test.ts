import { describe, expect, it, onTestFinished } from 'vitest';
import { unique } from '../../support/backends.ts';
import { runCli, scratch, startServe } from '../../support/cli.ts';
import { counts, eventAt, feedOn } from '../../support/feeds.ts';
import { accepts } from '../../support/servers/server.ts';
import { kafkaAddress, redisUrl } from '../../support/servers/shared.ts';
import { until } from '../../support/wait.ts';
import { ndjson } from '../support.ts';

const flags = () => ['--workers', '2', '--kafka', kafkaAddress(), '--redis', redisUrl(), '--prefix', unique()];

async function serve(args = [], options = {}) {
  const cli = await startServe([...flags(), '--takeover', '6s', ...args], options);
  onTestFinished(() => cli.stop());
  const pids = () => cli.jsonLines('stderr').flatMap(({ workerPid }) => workerPid ?? []);
  return Object.assign(cli, { pids });
}

describe('tidemark serve --workers', () => {
  it('serves one port, replaces a worker that is killed, and counts each event once', async () => {
    const cli = await serve(['--token', 'admin=sesame'], { headers: { authorization: 'Bearer sesame' } });
    const topic = unique('workers');
    await cli.ok('PUT', `/${topic}`, { settings: { number_of_shards: 4 } });
    await cli.putFeed('f', feedOn(topic));
    async function append(second) {
      const lines = Array.from({ length: 100 }, (_, i) => [{ index: { _id: `${i}` } }, eventAt(second)]);
      await cli.ok('POST', `/${topic}/_bulk`, ndjson(lines.flat()));
    }
    const workersIn = (text) =>
      text
        .match(/(?<=^process_start_time_seconds\{worker=")\d/gm)
        ?.sort()
        .join();

    await append(0);
    await until(async () => (await cli.status('f')).events.read === 100, { timeoutMs: 60_000 });
    const { text } = await cli.call('GET', '/_metrics');
    expect(workersIn(text)).toBe('1,2');
    expect(text.match(/^tidemark_feed_events_read_total.*/gm)).toEqual([
      'tidemark_feed_events_read_total{feed="f"} 100',
    ]);
    expect(text.match(/^# TYPE tidemark_stream_sockets /gm)).toHaveLength(1);

    process.kill(cli.pids()[0], 'SIGKILL');
    await until(async () => cli.pids().length === 3 && workersIn((await cli.call('GET', '/_metrics')).text) === '1,2');
    await append(1);
    await append(2);
    await until(async () => String(counts(await cli.result('f'))) === '100,100', { timeoutMs: 60_000 });

    const { code, stdout, stderr } = await cli.stop();
    expect(code).toBe(0);
    expect(stdout.match(/listening/g)).toHaveLength(1);
    expect(stderr).toMatch(/worker \d ended with SIGKILL; it starts again in 250ms/);
  }, 180_000);

  it('leaves no worker behind when it is killed', async () => {
    const cli = await serve();
    expect(cli.pids()).toHaveLength(2);
    // The workers hold its output open, so this waits for them too.
    expect((await cli.stop('SIGKILL')).signal).toBe('SIGKILL');
    expect(await accepts(Number(new URL(cli.url).port))).toBe(false);
  });

  it('says once why its workers cannot start', async () => {
    const args = [
      'serve',
      '--port',
      '0',
      '--log-level',
      'warn',
      '--feeds',
      scratch({ 'a.yaml': 'topic: t' }),
      ...flags(),
    ];
    expect(await runCli(args)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^tidemark: .*a\.yaml: aggs: .*\n$/),
    });
  });
});
