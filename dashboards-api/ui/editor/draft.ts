import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Fields } from '../model/json.ts';
import type { ApiError, Request } from '../service/api.ts';
import type { FeedTiming } from '../service/types.ts';
import { type Fault, locate, parseDraft } from './locate.ts';
import type { Checked } from './preview.tsx';

const PAUSE_MS = 350;

export interface Verdict {
  readonly checked?: Checked;
  readonly fault?: Fault;
}

export function faultOf(source: string, error: ApiError): Fault {
  return { reason: error.message, range: locate(source, error.path) };
}

export async function judge(request: Request, source: string, topic: string): Promise<Verdict> {
  const { body, fault } = parseDraft(source);
  if (!body) return { fault };
  const definition: Fields = { topic, ...body };
  if (!definition.topic) return { fault: { reason: 'Choose a topic' } };
  try {
    const { timing } = await request<{ timing: FeedTiming }>('POST', '_feeds/_validate', definition);
    return { checked: { definition, timing } };
  } catch (error) {
    return { fault: faultOf(source, error as ApiError) };
  }
}

/** The service's verdict on the text as it is now, asked for once typing pauses. Empty until then. */
export function useVerdict(request: Request, source: string, topic: string): [Verdict, (verdict: Verdict) => void] {
  const draft = useMemo(() => ({ source, topic }), [source, topic]);
  const [last, setLast] = useState<{ draft: object; verdict: Verdict }>();
  useEffect(() => {
    let wanted = true;
    const check = async () => {
      const verdict = await judge(request, source, topic);
      if (wanted) setLast({ draft, verdict });
    };
    const timer = source ? setTimeout(check, PAUSE_MS) : undefined;
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [draft]);
  return [last?.draft === draft ? last.verdict : {}, (verdict) => setLast({ draft, verdict })];
}

/** Takes apart a request as Kibana's console has it: `GET topic/_search`, then the body. */
export function splitRequestLine(pasted: string): { topic?: string; source: string } {
  const [line, topic] = /^\s*(?:GET|POST) \/?([\w.-]+)\/_search\S*\s*(?=\{)/.exec(pasted) ?? [];
  return { topic, source: pasted.slice(line?.length) };
}
