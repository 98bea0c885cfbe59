import { afterAll, beforeAll, expect, it } from 'vitest';
import { WRITABLE } from '../conformance/backends.ts';
import { describeWith } from '../support/describe-with.ts';
import { FaultStage } from './fault-round.ts';
import { smallDisk } from './small-disk.ts';

describeWith([smallDisk, ...WRITABLE.flatMap(({ needs }) => needs)], 'transfers under faults', () => {
  let stage: FaultStage;
  beforeAll(() => {
    stage = new FaultStage();
  });
  afterAll(() => stage.close());

  // Each protocol is a source and a target, for a copy and for a move. The long run takes every pair.
  for (const [index, from] of WRITABLE.entries()) {
    for (const isMove of [false, true]) {
      const to = WRITABLE[(index + (isMove ? 1 : 3)) % WRITABLE.length];
      it(`lose nothing in a ${isMove ? 'move' : 'copy'} from ${from.name} to ${to.name}`, async () => {
        const faults = await stage.play({ seed: `short ${index} ${isMove}`, from, to, isMove, mostFaults: 3 });
        expect(faults.length).toBeGreaterThan(0);
      }, 120_000);
    }
  }
});
