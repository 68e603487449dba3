import { expect, it } from 'vitest';
import { scratch } from '../support/cli.ts';
import { makeCertificate } from '../support/servers/certificate.ts';
import { startKafka } from '../support/servers/kafka.ts';
import { startRedis } from '../support/servers/redis.ts';
import { freePort } from '../support/servers/server.ts';
import { until } from '../support/wait.ts';
import { own, readiness, redisTls, runningFeeds, SLOW, serve, tlsFlags } from './support.ts';

const KAFKA_SECRET = 'kafka-sesame';
const REDIS_SECRET = 'p@ss:w/rd%';

async function secureRedis(certificate) {
  const port = await freePort();
  const user = ['default off', `feeds on >${REDIS_SECRET} ~site:* &site:* +@all -@dangerous +info`];
  own(await startRedis({ settings: { ...redisTls(certificate, port), user } }));
  return (password = REDIS_SECRET) => `rediss://feeds:${encodeURIComponent(password)}@127.0.0.1:${port}/3`;
}

it(
  'runs a feed with Kafka over TLS and SCRAM, and Redis over TLS as a user who has only its prefix',
  SLOW,
  async () => {
    const directory = scratch();
    const certificate = makeCertificate(directory);
    const port = await freePort();
    const login = 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
    const settings = {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': certificate.bothFile,
      'sasl.enabled.mechanisms': 'SCRAM-SHA-512',
      'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': login,
    };
    const formatArguments = ['--add-scram', `SCRAM-SHA-512=[name=feeds,password=${KAFKA_SECRET}]`];
    own(await startKafka({ directory, listeners: { SASL_SSL: port }, formatArguments, settings }));
    const redis = await secureRedis(certificate);
    const service = await serve(
      ...['--kafka', `127.0.0.1:${port}`, '--kafka-tls', '--kafka-sasl', `scram-sha-512:feeds:${KAFKA_SECRET}`],
      ...['--redis', redis(), '--prefix', 'site', '--log-level', 'debug', ...tlsFlags(certificate)],
    );
    await (await runningFeeds(() => service)).step();
    const { code, stdout, stderr } = await service.stop();
    expect(code).toBe(0);
    expect(stdout + stderr).not.toMatch(/sesame|p(@|%40)ss/);
  },
);

it.each([
  ['an unknown certificate', (url) => [url()], /self.signed certificate/],
  [
    'no client certificate',
    (url, { certFile }) => [url(), '--tls-ca', certFile],
    /certificate required|ECONNRESET|EPIPE/,
  ],
  ['a wrong password', (url, certificate) => [url('wrong-secret'), ...tlsFlags(certificate)], /WRONGPASS/],
])('is not ready, and says why, with %s for Redis', SLOW, async (_, flags, why) => {
  const certificate = makeCertificate(scratch());
  const service = await serve('--redis', ...flags(await secureRedis(certificate), certificate));
  const report = await until(async () => {
    const now = await readiness(service);
    return why.test(now.store.reason) && now;
  });
  expect(report.status).toBe(503);
  expect(JSON.stringify(report) + service.stderr).not.toMatch(/wrong-secret|p(@|%40)ss/);
});
