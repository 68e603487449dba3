// Injects faults into the built service: tsx test/faults/run.ts [--faults 200] [--seed N] [--only TEXT]
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { seeded } from '../operators/laws/random.ts';
import { startKafka } from '../support/servers/kafka.ts';
import { FAULTS, schedule } from './faults.ts';
import { runRound } from './round.ts';

const { values } = parseArgs({
  options: {
    faults: { type: 'string', default: '200' },
    seed: { type: 'string', default: String(randomInt(2 ** 31)) },
    only: { type: 'string', default: '' },
  },
});

function refuse(reason) {
  console.error(reason);
  process.exit(2);
}

const [count, seed] = ['faults', 'seed'].map((name) =>
  /^\d{1,10}$/.test(values[name]) ? Number(values[name]) : refuse(`--${name} must be a whole number`),
);
const kinds = Object.keys(FAULTS).filter((name) => name.includes(values.only));
if (kinds.length === 0) refuse(`--only must be part of one of:\n${Object.keys(FAULTS).join('\n')}`);

console.log(`${count} faults, seed ${seed}`);
const began = performance.now();
const kafka = await startKafka();
const faults = schedule(count, seeded(seed), kinds);
const report = await runRound({ kafka, faults, seed, progress: console.log }).finally(() => kafka.stop());

const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;
console.log('\n| Fault | Times | Median recovery | Longest |\n|---|---|---|---|');
for (const name of kinds.filter((kind) => report.recoveries.has(kind))) {
  const times = report.recoveries.get(name).sort((a, b) => a - b);
  console.log(`| ${name} | ${times.length} | ${seconds(times[times.length >> 1])} | ${seconds(times.at(-1))} |`);
}
const { events, transitions, repeats, problems } = report;
const took = seconds(performance.now() - began);
console.log(`\n${events} events, ${transitions} transitions (${repeats} repeated deliveries), ${took}`);
console.log(problems.length === 0 ? 'Passed.' : `${problems.slice(0, 20).join('\n')}\nFailed, with seed ${seed}.`);
process.exit(problems.length === 0 ? 0 : 1);
