import type { Logger } from 'pino';
import { z } from 'zod';
import type { Json } from '../../operators/json.ts';
import { RequestError } from '../../operators/request/error.ts';
import { boolean, oneOrMany, parse, strict } from '../../operators/request/schema.ts';
import type { Outcome, Searcher } from '../../services/topics/search.ts';
import type { ResolveOptions, Topics } from '../../services/topics/topics.ts';
import { malformed, readJson } from '../http/body.ts';
import { errorBody, failureOf } from '../http/errors.ts';
import { hints, type Route, route } from '../http/route.ts';
import { SEARCH_QUERY } from './search.ts';
import { parseSearch, type SearchRequest, searchResponse } from './search-body.ts';
import { resolveOptions } from './topic-list.ts';

/** All their results are held until the last is done. */
const MOST_SEARCHES = 100;

const hint = z.unknown().optional();
const headerSchema = strict({
  index: oneOrMany(z.string()).optional(),
  ignore_unavailable: boolean().optional(),
  allow_no_indices: boolean().optional(),
  ...{ search_type: hint, preference: hint, request_cache: hint, expand_wildcards: hint, ignore_throttled: hint },
  ...{ ccs_minimize_roundtrips: hint, allow_partial_search_results: hint },
});

interface Part {
  readonly list: string | undefined;
  readonly options: ResolveOptions;
  readonly body: Json | undefined;
}

/** A header line and a body line for each search. A blank header is an empty one. */
function readParts(text: string, list: string | undefined, query: Parameters<typeof resolveOptions>[0]): Part[] {
  if (text.trim() === '') throw malformed('the body must hold a header line and a body line for each search');
  if (!text.endsWith('\n')) throw new RequestError('an _msearch body must end with a line break');
  const lines = text.trimEnd().split('\n', 2 * MOST_SEARCHES + 2);
  if (lines.length % 2 === 1 && lines[0].trim() === '') lines.shift();
  if (lines.length > 2 * MOST_SEARCHES) throw new RequestError(`an _msearch holds at most ${MOST_SEARCHES} searches`);
  if (lines.length % 2 === 1) throw malformed(`no body follows the header on line ${lines.length}`);
  return Array.from({ length: lines.length / 2 }, (_, i) => {
    const header = parse(headerSchema, readJson(lines[2 * i], `line ${2 * i + 1}`) ?? {}, [2 * i]);
    const body = readJson(lines[2 * i + 1], `line ${2 * i + 2}`);
    return { list: header.index?.join() ?? list, options: resolveOptions({ ...query, ...header }), body };
  });
}

export function multiSearchRoute(topics: Topics, searcher: Searcher, logger: Logger): Route {
  return route({
    methods: ['GET', 'POST'],
    urls: ['/_msearch', '/:topics/_msearch'],
    summary: 'Run several searches, with one scan for those over the same topics',
    access: ['search'],
    query: { ...SEARCH_QUERY, ...hints('max_concurrent_searches') },
    body: 'ndjson',
    async handle({ bytes, params, query, signal }) {
      const started = performance.now();
      const parts = readParts(bytes.toString(), params.topics, query);
      const responses: object[] = [];
      const failed = (error: unknown): object => {
        signal.throwIfAborted();
        return errorBody(failureOf(error, logger));
      };

      const scans = new Map<string, { names: string[]; members: [index: number, request: SearchRequest][] }>();
      for (const [index, { list, options, body }] of parts.entries()) {
        try {
          const request = parseSearch(body);
          const names = await topics.resolve(list, options);
          const scan = scans.get(names.join()) ?? { names, members: [] };
          scans.set(names.join(), scan);
          scan.members.push([index, request]);
        } catch (error) {
          responses[index] = failed(error);
        }
      }

      for (const { names, members } of scans.values()) {
        const requests = members.map(([, request]) => request);
        const outcomes = await searcher
          .search(names, requests, signal)
          .catch((error): Outcome[] => requests.map(() => ({ error })));
        const took = performance.now() - started;
        for (const [i, [index, request]] of members.entries()) {
          const outcome = outcomes[i];
          responses[index] =
            'error' in outcome
              ? failed(outcome.error)
              : { ...searchResponse(request, outcome, query, took), status: 200 };
        }
      }
      return { took: Math.round(performance.now() - started), responses };
    },
  });
}
