import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { timeline } from '../../../cli/replay/timeline.ts';
import { runCli, scratch } from '../../support/cli.ts';
import { eventAt, feedOn, overTime, T0 } from '../../support/feeds.ts';
import { ndjson, plain, replayText, story } from '../support.ts';

const FEED = feedOn('t', {
  aggs: overTime({ high: { max: { field: 'value' } } }),
  alerts: {
    hot: {
      selector: { parent_bucket_path: 'time', buckets_path: { v: 'high' }, script: 'params.v > 5' },
      for: '1s',
      notify: ['nobody'],
    },
  },
});
const EVENTS = [1, 9, 9, 9, 1, 9, 9, 9].map((value, second) => eventAt(second, { value }));
const STORY = ['2 pending hot', '3 firing hot', '5 resolved hot', '6 pending hot', '7 firing hot'];

function replay(files, args, options = {}) {
  return runCli(['replay', ...args], { cwd: scratch({ 'heat.json': JSON.stringify(FEED), ...files }), ...options });
}

describe('tidemark replay', () => {
  it('prints the result and the transitions of files and standard input in any order', async () => {
    const files = {
      'a.gz': gzipSync(ndjson(EVENTS.slice(5).reverse())),
      'b.csv': `Timestamp;Value\n2020-01-01 00:00:01;9,0\n1577836800;1\n`,
    };
    const input = JSON.stringify(EVENTS.slice(2, 5), null, 2);
    const { code, stdout, stderr } = await replay(files, ['heat.json', 'a.gz', '-', 'b.csv'], { input });
    const result = JSON.parse(stdout);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(Object.keys(result)).toEqual(['from', 'closed_until', 'aggregations', 'alerts']);
    expect(result).toMatchObject({ from: T0, closed_until: T0 + 8000 });
    expect(result.aggregations.time.buckets.map(({ high }) => high.value)).toEqual([1, 9, 9, 9, 1, 9, 9, 9]);
    expect(story(result.alerts, T0)).toEqual(STORY);
    expect(result.alerts[0].feed).toBe('heat');
  });

  it('names the lines that it could not count', async () => {
    const text = `${ndjson(EVENTS)}\n{"value":\n{"value":1}\n`;
    const { code, stdout, stderr } = await replay({ e: text }, ['heat.json', 'e']);
    expect(code).toBe(0);
    expect(story(JSON.parse(stdout).alerts, T0)).toEqual(STORY);
    expect(stderr).toMatch(/e:10: not valid JSON.*\n.*e:11: no valid time.*\n.*2 events of 10 could not be counted/);
  });

  it.each([
    [['heat.json', 'gone'], /^tidemark: gone: no such file or directory\n$/],
    [['bad.yaml', 'e'], /^tidemark: bad.yaml: aggs.a.max.feild: .*did you mean "field"\?\n$/],
    [['heat.json', 'e'], /did you mean "timestamp"\?[\s\S]*tidemark: no event could be counted\n$/],
    [['heat.json', 'e', '--time-zone', 'Berlin'], /--time-zone.*did you mean "Europe\/Berlin"/],
  ])('refuses %j', async (args, message) => {
    const files = { e: '{"timestamp":1}', 'bad.yaml': 'topic: t\naggs: {a: {max: {feild: v}}}' };
    expect(await replay(files, args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('holds far more windows than its heap could as objects', async () => {
    const count = 150_000;
    const events = Array.from({ length: count }, (_, i) => eventAt((i * 7919) % count, { value: 1 }));
    const folder = scratch({ e: ndjson(events), 'f.json': JSON.stringify({ ...FEED, alerts: undefined }) });
    const args = ['replay', join(folder, 'f.json'), join(folder, 'e')];
    const { stdout } = await runCli(args, { nodeArgs: ['--max-old-space-size=80'] });
    expect(JSON.parse(stdout).aggregations.time.buckets.map(({ doc_count }) => doc_count)).toEqual(Array(10).fill(1));
  });
});

describe('a replay', () => {
  it('warns of a field that no event has, and of values that are no numbers', async () => {
    const typo = await replayText(FEED, ndjson([eventAt(0, { values: 1 })]));
    expect(typo.warnings).toEqual(['no event has the field "value"; did you mean "values"?']);
    const units = await replayText(FEED, '@timestamp,value\n2020-01-01,12 ms\n');
    expect(units.warnings).toEqual([expect.stringMatching(/field "value": skipped 1 value .*"12 ms"/)]);
  });

  it('leaves a time to the format of its mapping, and a keyword as it is spelt', async () => {
    const properties = { '@timestamp': { type: 'date', format: 'dd/MM/yyyy' }, v: { type: 'keyword' } };
    const feed = feedOn('t', { mappings: { properties }, aggs: { v: { terms: { field: 'v' } } } });
    const { result } = await replayText(feed, '@timestamp;v;unused\n03/04/2020;1.10;1.234\n');
    expect(result).toMatchObject({ from: Date.UTC(2020, 3, 3), aggregations: { v: { buckets: [{ key: '1.10' }] } } });
  });

  it('joins the parts of a window whose events lie far apart in the file', async () => {
    const events = Array.from({ length: 90_000 }, (_, i) => eventAt(i % 3, { value: i }));
    const { buckets } = (await replayText(FEED, ndjson(events))).result.aggregations.time;
    expect(buckets.map(({ doc_count, high }) => [doc_count, high.value])).toEqual([
      [30_000, 89_997],
      [30_000, 89_998],
      [30_000, 89_999],
    ]);
  });

  it('of no events has no range', async () => {
    const { result, warnings } = await replayText(FEED, '');
    expect(result).toMatchObject({ from: null, closed_until: null, alerts: [] });
    expect(warnings).toEqual(['the files hold no events']);
  });

  it('is drawn as a timeline', async () => {
    const { alerts } = (await replayText(FEED, ndjson(EVENTS))).result;
    const lines = timeline(alerts, T0, T0 + 8000, 76, plain);
    const cells = [...'··░██·░█'].map((sign) => sign.repeat(8)).join('');
    expect(lines[1]).toBe(`hot  ${cells}  2× 3s`);
    expect(lines.slice(-2)).toEqual([
      '  fired 2020-01-01 00:00:03 for 2s       v=9',
      '  fired 2020-01-01 00:00:07 for 1s, still firing v=9',
    ]);
  });
});
