import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RowSet } from '../../../renderer/pane/row-set.ts';

it('acts as a Set does, and toggling leaves the earlier set alone', () => {
  const ids = [0, 1, 1023, 1024, 1025, 2 ** 32 + 1];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...ids)), (toggles) => {
      const model = new Set<number>();
      let rows = new RowSet();
      for (const id of toggles) {
        const next = rows.toggled(id);
        expect(rows.has(id)).toBe(model.has(id));
        if (!model.delete(id)) model.add(id);
        rows = next;
      }
      expect([rows.size, ids.filter((id) => rows.has(id))]).toEqual([model.size, ids.filter((id) => model.has(id))]);
    }),
    { seed: 1 },
  );
});
