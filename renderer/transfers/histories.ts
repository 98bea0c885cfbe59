import { useEffect } from 'react';
import { create } from 'zustand';
import type { HistoryName, LogRow, OperationRow, RowBatch } from '../../shared/ipc/transfers.ts';
import { call, listen } from '../bridge.ts';
import { showError } from '../shell/notices.ts';

interface Histories {
  readonly operations: readonly OperationRow[];
  readonly log: readonly LogRow[];
}

export const useHistories = create<Histories>(() => ({ operations: [], log: [] }));

function merged<Row extends { id: number }>(before: readonly Row[], batch: RowBatch<Row>): Row[] {
  const byId = new Map([...(batch.isWhole ? [] : before), ...batch.rows].map((row) => [row.id, row]));
  return [...byId.values()].sort((a, b) => a.id - b.id).slice(-batch.kept);
}

export function followHistories(): void {
  listen('history.operations', (batch) => {
    useHistories.setState(({ operations }) => ({ operations: merged(operations, batch) }));
  });
  listen('history.log', (batch) => useHistories.setState(({ log }) => ({ log: merged(log, batch) })));
}

/** The rows, which are kept current for as long as the caller is mounted. */
export function useHistory<Name extends HistoryName>(name: Name): Histories[Name] {
  useEffect(() => {
    const watch = (isWatched: boolean): void => void call('history.watch', { name, isWatched }).catch(showError);
    watch(true);
    return () => watch(false);
  }, [name]);
  return useHistories((histories) => histories[name]);
}

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });

export function formatClock(time: number): string {
  return clock.format(time);
}
