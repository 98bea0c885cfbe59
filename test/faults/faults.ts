import { parseArgs } from 'node:util';
import { type Fault, FaultStage, PAIRS } from './fault-round.ts';

/* The long fault test: rounds over every pair of protocols, until so many faults have struck. */
const { values } = parseArgs({
  options: {
    faults: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    round: { type: 'string', default: '0' },
  },
});
const stage = new FaultStage();
const counts: Record<Fault, number> = { cut: 0, restart: 0, 'full disk': 0, kill: 0 };
let [total, rounds, failures] = [0, 0, 0];
let isInterrupted = false;
// The round ends first, so that its servers and disk are not left behind.
process.once('SIGINT', () => {
  isInterrupted = true;
});
for (let number = Number(values.round); total < Number(values.faults) && failures < 10 && !isInterrupted; number++) {
  const [from, to] = PAIRS[number % PAIRS.length] as (typeof PAIRS)[number];
  const round = { seed: `${values.seed} ${number}`, from, to, isMove: number % 2 === 1, hasHugeFile: number % 7 === 5 };
  const title = `Round ${number}: ${round.isMove ? 'move' : 'copy'} from ${from.scheme} to ${to.scheme}`;
  try {
    const faults = await stage.play({ ...round, mostFaults: 12 });
    for (const fault of faults) counts[fault]++;
    total += faults.length;
    console.log(`${title}: ${faults.length} faults`);
  } catch (thrown) {
    failures++;
    console.log(`${title}: FAILED\n${(thrown as Error).message}`);
  }
  rounds++;
}
await stage.close();
console.log(`${total} faults in ${rounds} rounds, of which ${failures} failed:`, counts);
process.exitCode = failures > 0 ? 1 : 0;
