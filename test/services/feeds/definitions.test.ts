import { describe, expect, it } from 'vitest';
import { counts, eventAt, feedOn, overTime, sharedService } from '../../support/feeds.ts';
import { BACKENDS, unique } from '../../support/service.ts';

describe.each(BACKENDS)('putting a feed, %s', (backend) => {
  const tidemark = sharedService({ backend });
  const put = (name, definition) => tidemark.service.feeds.put(name, definition);

  it('keeps the state unless more than its alerts change', async () => {
    const name = unique();
    const [low, high] = [{ low: { min: { field: 'v' } } }, { high: { cardinality: { field: 'v' } } }];
    await tidemark.append(name, [eventAt(0, { v: 7 }), eventAt(1)]);
    expect(await put(name, feedOn(name, { aggs: overTime({ ...low, ...high }) }))).toBe('created');
    const first = await tidemark.result(name);

    const reordered = feedOn(name, { aggs: overTime({ ...high, ...low }) });
    expect(await put(name, reordered)).toBe('unchanged');
    const alerts = {
      a: { selector: { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 1' } },
    };
    expect(await put(name, { ...reordered, alerts })).toBe('updated');
    await tidemark.append(name, [eventAt(0.5, { v: 3 })]);
    expect((await tidemark.result(name)).aggregations.time.buckets[0]).toMatchObject({
      low: { value: 3 },
      high: { value: 2 },
    });

    expect(await put(name, feedOn(name, { query: { term: { v: 3 } } }))).toBe('rebuilt');
    const rebuilt = await tidemark.result(name);
    expect([counts(rebuilt), rebuilt.cursor === first.cursor]).toEqual([[1], false]);
  });

  it('rebuilds when the mappings of a field that it reads change', async () => {
    const name = unique();
    await tidemark.append(name, [eventAt(0, { v: 1.9 }), eventAt(1)]);
    await put(name, feedOn(name, { window: '1s', aggs: { v: { sum: { field: 'v' } } } }));
    const { cursor } = await tidemark.result(name);
    await tidemark.ok('PUT', `/${name}/_mapping`, { properties: { other: { type: 'ip' } } });
    expect(await tidemark.result(name)).toMatchObject({ cursor, aggregations: { v: { value: 1.9 } } });
    await tidemark.ok('PUT', `/${name}/_mapping`, { properties: { v: { type: 'integer' } } });
    expect((await tidemark.result(name)).aggregations.v.value).toBe(1);
  });

  it('takes names and keys as plain data', async () => {
    const topic = unique();
    const keys = ['__proto__', 'a/b~c', '{x}', 'line\nbreak'];
    await tidemark.append(topic, [...keys.map((key) => eventAt(0, { key })), eventAt(1)]);
    for (const name of keys) {
      await tidemark.putFeed(name, feedOn(topic, { window: '1s', aggs: { [name]: { terms: { field: 'key' } } } }));
      const { feed, aggregations } = await tidemark.result(name);
      expect([feed, Object.keys(aggregations)]).toEqual([name, [name]]);
      expect(Object.values(aggregations)[0].buckets.map(({ key }) => key)).toEqual(keys.toSorted());
    }
  });

  it('refuses a receiver that is not configured', async () => {
    const selector = { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 1' };
    await expect(put('x', feedOn('t', { alerts: { a: { selector, notify: ['pager'] } } }))).rejects.toThrow(
      /^alerts.a.notify: unknown receiver "pager"/,
    );
  });

  it('leaves nothing of a deleted feed for one of the same name', async () => {
    const name = unique();
    await tidemark.append(name, [eventAt(0), eventAt(1)]);
    await put(name, feedOn(name));
    await tidemark.result(name);
    await tidemark.ok('DELETE', `/_feeds/${name}`);
    await expect(tidemark.result(name)).rejects.toThrow('404');
    await put(name, feedOn(name, { start: 'latest' }));
    expect((await tidemark.result(name)).closed_until).toBeNull();
  });
});
