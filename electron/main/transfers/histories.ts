import type { Session } from '../../../engine/operations/session.ts';
import type { NetworkOperation } from '../../../engine/protocols/network-operation.ts';
import { UrlOperator } from '../../../engine/url-operator.ts';
import { WherryError } from '../../../shared/errors.ts';
import type { LogRow, OperationRow } from '../../../shared/ipc/transfers.ts';
import type { OperationType } from '../../../shared/snapshots.ts';
import { Url } from '../../../shared/url.ts';
import type { Shell } from '../feature.ts';
import { History } from './history.ts';

const KEPT_ROWS = { operations: 1000, log: 5000 } as const;
const LONGEST_LINE = 2000;
/** These only serve other work, and often fail as they should: a name is free, a server tells no free space. */
const UNLISTED: readonly OperationType[] = ['stat', 'freeSpace'];

type Repeat = (operator: UrlOperator, row: OperationRow) => NetworkOperation;

/** A write is not here, because repeating it later could replace a file that was not there the first time. */
const REPEATS: Readonly<Partial<Record<OperationType, Repeat>>> = {
  listChildren: (operator) => operator.listChildren(),
  mkdir: (operator) => operator.mkdir(),
  remove: (operator) => operator.remove(undefined, { recursive: true }),
  rename: (operator, { url, to }) => operator.rename(new Url(url), new Url(to ?? '')),
};

/** Records the session's operations and its log for the panel's Operations and Log tabs. */
export function serveHistories({ events, handle, send }: Shell, session: Session): void {
  const operations = new History<OperationRow>(KEPT_ROWS.operations, (batch) => send('history.operations', batch));
  const log = new History<LogRow>(KEPT_ROWS.log, (batch) => send('history.log', batch));
  const histories = { operations, log };
  const unfinished = new Map<number, NetworkOperation>();
  let lastLine = 0;

  events.on('log', (entry) => {
    const text = entry.text.length > LONGEST_LINE ? `${entry.text.slice(0, LONGEST_LINE)}…` : entry.text;
    log.add({ ...entry, text, id: ++lastLine });
  });
  events.on('operation', (operation) => {
    if (UNLISTED.includes(operation.type)) return;
    const time = Date.now();
    const to = 'to' in operation.request ? (operation.request.to as Url).safeHref : null;
    const row = (): OperationRow => {
      const canRetry = operation.state === 'failed' && operation.type in REPEATS;
      return { ...operation.snapshot(), time, to, canRetry };
    };
    unfinished.set(operation.id, operation);
    operations.add(row());
    operation.on('start', () => operations.update(row()));
    operation.on('finished', () => {
      unfinished.delete(operation.id);
      operations.update(row());
    });
  });

  handle('history.watch', ({ name, isWatched }) => histories[name].watch(isWatched));
  handle('history.clear', (name) => histories[name].clear());
  handle('history.stop', (id) => unfinished.get(id)?.stop());
  handle('history.retry', (id) => {
    const row = operations.find(id);
    const repeat = row?.canRetry && REPEATS[row.type];
    if (!repeat) throw new WherryError('invalidArgument', { message: 'This operation cannot be tried again.' });
    operations.update({ ...row, canRetry: false });
    const again = repeat(new UrlOperator(row.url, { session }), row);
    again.on('finished', () => {
      // A pane may still show the failure of this listing.
      if (again.type === 'listChildren' && again.state === 'done') events.emit('change', again.url);
    });
  });
}
