import { expect, it } from 'vitest';
import { EditedPlan } from '../../../renderer/sync/edited-plan.ts';

const file = (size) => ({ type: 'file', size, modified: 0 });
const folder = { type: 'directory', size: null, modified: 0 };

function planOf(...rows) {
  const entries = rows.map(([path, left, right, action, more]) => ({
    ...{ path, left, right, action, depth: path.split('/').length - 1, isFixed: false, holdsMore: false },
    ...more,
  }));
  return EditedPlan.of({ entries, files: { left: 2, right: 2 }, missing: null });
}

it('keeps a folder in which one deletion is unticked', () => {
  const plan = planOf(
    ['old', null, folder, 'deleteRight'],
    ['old/a', null, file(1), 'deleteRight'],
    ['old/b', null, file(2), 'deleteRight'],
  );
  expect([plan.sides, plan.totals.emptied]).toEqual(['rrr', 'right']);
  const edited = plan.toggled(1);
  expect([edited.sides, edited.totals.emptied, edited.shareOf(0)]).toEqual([
    '--r',
    null,
    { offered: 3, chosen: 1, files: 1, bytes: 2 },
  ]);
  expect([edited.toggled(0).sides, edited.toggled(0).toggled(null).sides]).toEqual(['---', 'rrr']);
});

it('reverses a folder with all in it, but never deletes one that holds excluded files', () => {
  const plan = planOf(
    ['new', folder, null, 'toRight', { holdsMore: true }],
    ['new/a', file(1), null, 'toRight'],
    ['z', file(1), file(2), 'toRight'],
  );
  expect(plan.reversed(0).choices).toEqual([null, 'deleteLeft', 'toRight']);
  expect(plan.reversed(0).reversed(0).isEdited).toBe(false);
});

it('gives an undecided file each direction in turn, and leaves a fixed one', () => {
  const plan = planOf(['a', file(1), file(2), null], ['b', file(1), null, 'toRight', { isFixed: true }]);
  expect([plan.undecidedCount, plan.reversed(0).sides, plan.reversed(0).reversed(0).sides]).toEqual([1, 'rr', 'lr']);
  expect(plan.toggled(0).sides).toBe('rr');
  expect([plan.canReverse(1), plan.reversed(1).sides]).toEqual([false, '-r']);
});
