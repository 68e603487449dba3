import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runCli, scratch, startServe } from '../../support/cli.ts';
import { feedOn } from '../../support/feeds.ts';
import { startRedis } from '../../support/servers/redis.ts';
import { freePort } from '../../support/servers/server.ts';
import { until } from '../../support/wait.ts';

async function serve(args, options = {}) {
  const cli = await startServe(args, { cwd: scratch(), ...options });
  onTestFinished(() => cli.stop('SIGKILL'));
  return cli;
}

describe('tidemark serve', () => {
  it('keeps its port and its data directory to itself, and ends with 0 on SIGTERM', async () => {
    const cwd = scratch();
    const first = await serve([], { cwd });
    const { port } = new URL(first.url);
    const [samePort, sameData] = await Promise.all([
      runCli(['serve', '--port', port], { cwd: scratch() }),
      runCli(['serve', '--port', '0'], { cwd }),
    ]);
    const inUse = `tidemark: port ${port} on 127.0.0.1 is in use; stop what uses it, or choose another with --port\n`;
    expect(samePort).toMatchObject({ code: 1, stderr: inUse });
    expect(sameData).toMatchObject({ code: 1, stderr: expect.stringMatching(/^tidemark: .*\.tidemark.* in use.*\n$/) });
    expect(await first.stop()).toMatchObject({ code: 0, stderr: '' });
  });

  it('says once each that Kafka and Redis are not there, and keeps trying', async () => {
    const [kafka, redis] = [await freePort(), await freePort()];
    const cli = await serve([
      ...['--kafka', `127.0.0.1:${kafka}`, '--kafka-sasl', 'plain:me:sesame'],
      ...['--redis', `redis://:sesame@127.0.0.1:${redis}`],
    ]);
    const about = (port) => cli.jsonLines('stderr').filter(({ msg }) => msg.includes(`127.0.0.1:${port}`));
    const ready = () => cli.call('GET', '/_ready');
    const refusals = [await ready(), await ready()];
    expect(refusals.map(({ status }) => status)).toEqual([503, 503]);
    await until(() => about(kafka).length > 0 && about(redis).length > 0);
    expect(cli.jsonLines('stderr')).toHaveLength(2);

    const server = await startRedis({ port: redis, settings: { requirepass: 'sesame' } });
    onTestFinished(() => server.stop());
    await until(async () => (await ready()).body.store.ready);
    const { code, stdout, stderr } = await cli.stop();
    expect(code).toBe(0);
    expect(stdout + stderr + refusals[0].text).not.toContain('sesame');
  });

  it('takes its settings from variables, and flags before those', async () => {
    const port = await freePort();
    const env = {
      TIDEMARK_PORT: String(port),
      TIDEMARK_DATA_DIR: 'unused',
      TIDEMARK_TOKEN: 'admin=one read=two',
      TIDEMARK_DEMO: 'false',
      TIDEMARK_KAFKA: '',
    };
    const cli = await serve(['--data-dir', 'here'], { env });
    expect(cli.stdout).toContain(`listening on http://127.0.0.1:${port}\nTopics are embedded in here`);
    expect((await cli.call('GET', '/_feeds')).status).toBe(401);
    expect((await cli.call('GET', '/_feeds', undefined, { authorization: 'Bearer two' })).body).toEqual({ feeds: [] });
  });

  it.each([
    ['--token', 'sesame'],
    ['--token', 'boss=sesame'],
    ['--tokn=admin=sesame'],
    ['--webhook', 'a=ftp://me:sesame@host'],
    ['--webhook-secret', 'a=sesame'],
    ['--redis', 'me:sesame@host'],
    ['--kafka', 'me:sesame@host:1'],
    ['--kafka', '127.0.0.1:1', '--kafka-sasl', 'me:sesame'],
  ])('refuses %s %s without repeating the secret', async (...args) => {
    const { code, stderr } = await runCli(['serve', '--port', '0', ...args], { cwd: scratch() });
    expect(code).toBe(2);
    expect(stderr).not.toContain('sesame');
  });
});

describe('tidemark serve --feeds', () => {
  it('loads JSON and YAML, and the file wins at each start', async () => {
    const yaml = 'topic: t\naggs:\n  n: { max: { field: n } }\n';
    const cwd = scratch({ 'feeds/a.json': JSON.stringify(feedOn('t')), 'feeds/b.yaml': yaml });
    const topics = async (cli) =>
      (await cli.ok('GET', '/_feeds')).feeds.map((f) => `${f.name}:${f.definition.topic}`).sort();
    const first = await serve(['--feeds', 'feeds'], { cwd });
    await until(async () => String(await topics(first)) === 'a:t,b:t');
    await first.putFeed('a', feedOn('edited'));
    await first.stop();
    writeFileSync(join(cwd, 'feeds/b.yaml'), yaml.replace('topic: t', 'topic: u'));
    const second = await serve(['--feeds', 'feeds'], { cwd });
    await until(async () => String(await topics(second)) === 'a:t,b:u');
  });

  const selector = { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 1' };
  it.each([
    [{ aggs: { n: { mux: {} } } }, /aggs\.n\.mux: .*did you mean "max"/],
    [{ topic: 'a b' }, /topic: /],
    [{ alerts: { a: { selector, notify: 'pager' } } }, /alerts\.a\.notify: unknown receiver "pager"/],
  ])('does not start with %j', async (more, message) => {
    const cwd = scratch({
      'feeds/a.json': JSON.stringify(feedOn('t')),
      'feeds/b.json': JSON.stringify(feedOn('t', more)),
    });
    const { code, stdout, stderr } = await runCli(['serve', '--port', '0', '--feeds', 'feeds'], { cwd });
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(new RegExp(`^tidemark: feeds/b.json: ${message.source}.*\n$`));
  });
});
