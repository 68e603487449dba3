import { parseJson, stringifyJson } from '../../operators/json.ts';
import { SECOND } from '../../operators/time/civil.ts';
import { corrupt } from './generate/corrupt.ts';
import { dice } from './generate/dice.ts';
import { dataset } from './generate/events.ts';
import { request } from './generate/request.ts';
import { knownDifference } from './known/requests.ts';

/** How many events each round has, in turn, and how many requests are sent over them. */
const ROUNDS = [
  [40, 200],
  [0, 60],
  [25, 200],
  [3, 90],
  [50, 200],
];

const CORRUPTED = 0.25;
const FEEDS = 0.2;

/** Roughly in order of time, but some events come one batch late. */
function batchesOf(d, events) {
  const batches = [[], [], [], []];
  for (const [i, event] of events.entries())
    batches[Math.floor((3 * i) / events.length) + Number(d.chance(0.2))].push(event);
  return batches.map((batch) => d.shuffle(batch));
}

/** `avoided` is told the reason for each request that is drawn and not sent. */
function trial(seed: number, { span, events }, timing, avoided: (reason: string) => void) {
  for (let attempt = 0; ; attempt++) {
    const d = dice(seed + Math.imul(attempt, 0x9e3779b1));
    // As text and back, so that no two parts share an object.
    const sound = parseJson(stringifyJson(request(d, span)));
    const corrupted = events.length > 20 && d.chance(CORRUPTED);
    const body = corrupted ? corrupt(d, sound) : sound;
    const reason = knownDifference(sound) ?? knownDifference(body);
    if (reason === undefined) {
      const feed =
        !corrupted && events.length > 0 && d.chance(FEEDS) ? { ...timing, batches: batchesOf(d, events) } : undefined;
      return { body, feed, corrupted, features: d.drawn };
    }
    avoided(reason);
  }
}

/** Trials without end, in rounds, each round over events of its own. The seed decides everything. */
export function* rounds(seed: number, avoided: (reason: string) => void) {
  const d = dice(seed);
  for (let round = 0; ; round++) {
    const [size, length] = ROUNDS[round % ROUNDS.length];
    const data = dataset(d, size);
    const timing = { window: d.of(2, 5, 15) * SECOND, retention: d.of(60, 90, 300) * SECOND };
    const trials = Array.from({ length }, () => trial(d.int(0, 2 ** 31), data, timing, avoided));
    yield { events: data.events, trials };
  }
}
