import { expect, it, onTestFinished } from 'vitest';
import { seeded } from '../operators/laws/random.ts';
import { startKafka } from '../support/servers/kafka.ts';
import { FAULTS, schedule } from './faults.ts';
import { runRound } from './round.ts';

it('keeps every promise through one fault of each kind', { timeout: 900_000 }, async () => {
  const kafka = await startKafka();
  onTestFinished(() => kafka.stop());
  const kinds = Object.keys(FAULTS);
  const { problems, recoveries, transitions } = await runRound({
    kafka,
    faults: schedule(kinds.length, seeded(1)),
    seed: 1,
  });
  expect(problems).toEqual([]);
  expect([...recoveries.keys()].sort()).toEqual(kinds.sort());
  expect(transitions).toBeGreaterThan(5);
});
