import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { History } from '../../../../electron/main/transfers/history.ts';

describe('a history', () => {
  let sent = [];
  let history: History<{ id: number; state?: string }>;
  beforeEach(() => {
    vi.useFakeTimers();
    sent = [];
    history = new History(3, (batch) => sent.push(batch));
  });
  afterEach(() => vi.useRealTimers());

  it('sends nothing while nobody watches, and then only the latest rows', () => {
    for (let id = 1; id <= 100; id++) history.add({ id });
    vi.runAllTimers();
    expect(sent).toEqual([]);
    history.watch(true);
    expect(sent).toEqual([{ rows: [{ id: 98 }, { id: 99 }, { id: 100 }], isWhole: true, kept: 3 }]);
  });

  it('sends a burst as one batch, with each row in its last state', () => {
    history.watch(true);
    history.add({ id: 1, state: 'waiting' });
    history.add({ id: 2 });
    history.update({ id: 1, state: 'done' });
    vi.runAllTimers();
    expect(sent.slice(1)).toEqual([{ rows: [{ id: 1, state: 'done' }, { id: 2 }], isWhole: false, kept: 3 }]);
  });

  it('does not bring back a cleared row when it changes', () => {
    history.add({ id: 1 });
    history.clear();
    history.update({ id: 1, state: 'done' });
    expect(history.find(1)).toBeUndefined();
  });
});
