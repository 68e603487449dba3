import { once } from 'node:events';
import { Client as ElasticClient } from '@elastic/elasticsearch';
import { Client as OpenSearchClient } from '@opensearch-project/opensearch';
import { pino } from 'pino';
import pinoElasticsearch from 'pino-elasticsearch';
import { afterAll, describe, expect, it } from 'vitest';
import { parseToken } from '../../../dashboards-api/server.ts';
import { BACKENDS, unique } from '../../support/service.ts';
import { ndjson, START, serve, tick } from '../support.ts';

const ADMIN = { authorization: 'Bearer secret' };
const own = unique('clients');
const EVENTS = Array.from({ length: 60 }, (_, i) => tick(i % 3, { host: i % 4 === 0 ? 'b' : 'a', ms: i }));

describe.each(BACKENDS)('on the %s log', async (backend) => {
  const api = await serve({ tokens: [parseToken('admin=secret')] }, {}, { backend });
  afterAll(() => api.close());

  it('serves the Elasticsearch client', async () => {
    const client = new ElasticClient({
      node: api.url,
      auth: { apiKey: { id: 'any', api_key: 'secret' } },
      compression: true,
    });
    const index = `${own}-elastic`;
    expect(await client.ping()).toBe(true);
    expect((await client.info()).version.number).toMatch(/^8\./);
    await client.indices.create({
      index,
      settings: { number_of_shards: 3 },
      mappings: { properties: { host: { type: 'keyword' } } },
    });
    expect(await client.indices.exists({ index })).toBe(true);
    const sent = await client.helpers.bulk({
      datasource: EVENTS,
      onDocument: () => ({ index: { _index: index } }),
      flushBytes: 1000,
    });
    expect(sent).toMatchObject({ successful: 60, failed: 0 });
    await client.index({ index, id: 'one', document: { host: 'c' }, refresh: true });
    await client.indices.refresh({ index });

    const found = await client.search({ index, size: 0, aggs: { hosts: { terms: { field: 'host' } } } });
    expect(found.aggregations.hosts.buckets.map(({ doc_count }) => doc_count)).toEqual([45, 15, 1]);
    expect(found._shards.total).toBe(backend === 'kafka' ? 3 : 1);
    expect((await client.count({ index, query: { term: { host: 'b' } } })).count).toBe(15);
    expect((await client.msearch({ searches: [{ index }, { size: 0 }] })).responses[0].hits.total.value).toBe(61);
    expect((await client.fieldCaps({ index, fields: ['m*'] })).fields).toMatchObject({ ms: { long: {} } });
    await expect(client.search({ index: `${own}-none` })).rejects.toThrow('index_not_found_exception');

    const deleted = await client.indices.delete({ index }).catch((error) => error);
    expect(deleted.acknowledged === true).toBe(backend === 'embedded');
    expect(await client.indices.exists({ index })).toBe(backend === 'kafka');
    await client.close();
  });

  it('serves the OpenSearch client', async () => {
    const client = new OpenSearchClient({
      node: api.url,
      auth: { username: 'any', password: 'secret' },
      compression: 'gzip',
    });
    const index = `${own}-opensearch`;
    expect((await client.cluster.health()).body.status).toBe('green');
    expect((await client.bulk({ index, body: EVENTS.flatMap((event) => [{ index: {} }, event]) })).body.errors).toBe(
      false,
    );
    await client.indices.putMapping({ index, body: { properties: { ms: { type: 'integer' } } } });
    const { body } = await client.search({
      index,
      typed_keys: true,
      body: { aggs: { top: { max: { field: 'ms' } } } },
    });
    expect(body.aggregations).toEqual({ 'max#top': { value: 59 } });
    const { properties } = (await client.indices.getMapping({ index })).body[index].mappings;
    expect(properties).toMatchObject({ ms: { type: 'integer' }, '@timestamp': { type: 'date' } });
    await client.close();
  });

  it('takes logs from pino-elasticsearch', async () => {
    const index = `${own}-pino`;
    const shipper = pinoElasticsearch({ node: api.url, index, auth: { bearer: 'secret' }, opType: 'create' });
    const logger = pino(shipper);
    for (let i = 0; i < 50; i++) logger[i % 10 === 0 ? 'error' : 'info']({ i }, 'a line\nof the log');
    const shipped = once(shipper, 'insert');
    shipper.end();
    expect((await shipped)[0]).toMatchObject({ successful: 50, failed: 0 });
    expect((await api.call('GET', `/${index}/_count?q=level:50`, undefined, ADMIN)).body.count).toBe(5);
  });

  it("answers Grafana's health check and a panel's query", async () => {
    const index = `${own}-grafana`;
    const call = async (method, path, body) => (await api.call(method, path, body, ADMIN)).body;
    await call('POST', `/${index}/_bulk`, ndjson(...EVENTS.flatMap((event) => [{ index: {} }, event])));
    expect((await call('GET', '/_cluster/health?wait_for_status=yellow')).status).toBe('green');
    expect((await call('GET', `/${index}/_field_caps?fields=@timestamp`)).fields['@timestamp'].date.type).toBe('date');

    const [min, max] = [START - 1000, START + 3000];
    const range = { range: { '@timestamp': { gte: min, lte: max, format: 'epoch_millis' } } };
    const date_histogram = {
      field: '@timestamp',
      fixed_interval: '1000ms',
      min_doc_count: 0,
      extended_bounds: { min, max },
      format: 'epoch_millis',
    };
    const aggs = {
      3: {
        terms: { field: 'host.keyword', size: 500, order: { _key: 'desc' }, min_doc_count: 1 },
        aggs: { 2: { date_histogram, aggs: { 1: { percentiles: { field: 'ms', percents: ['100'] } } } } },
      },
    };
    const header = { index, search_type: 'query_then_fetch', ignore_unavailable: true };
    const lucene = { query_string: { analyze_wildcard: true, query: 'host:a* AND ms:<30' } };
    const panel = (filter) => [header, { size: 0, query: { bool: { filter } }, aggs }];
    const { responses } = await call(
      'POST',
      '/_msearch?max_concurrent_shard_requests=5',
      ndjson(...panel(range), ...panel([range, lucene])),
    );
    const series = ({ aggregations }) =>
      aggregations[3].buckets.map((host) => [host.key, host[2].buckets.map(({ doc_count }) => doc_count)]);
    expect(responses.map(series)).toEqual([
      [
        ['b', [0, 5, 5, 5, 0]],
        ['a', [0, 15, 15, 15, 0]],
      ],
      [['a', [0, 7, 7, 8, 0]]],
    ]);
  });
});
