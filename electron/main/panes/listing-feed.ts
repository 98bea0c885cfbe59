import { setImmediate } from 'node:timers/promises';
import type { NetworkOperation } from '../../../engine/protocols/network-operation.ts';
import { packEntries } from '../../../shared/entry-batch.ts';
import type { ListingEnd } from '../../../shared/ipc/panes.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import type { Shell } from '../feature.ts';

/** Small enough that neither process spends long on one batch. */
const BATCH_SIZE = 4000;
/** More than a screenful, sent without waiting for the rest. */
const FIRST_BATCH_SIZE = 200;
const GATHER_TIME = 50;
const MOST_PROBLEMS_SENT = 20;

/** Sends a listing's entries to the page while they arrive, and then its end. */
export async function feedListing(
  send: Shell['send'],
  ticket: number,
  listing: NetworkOperation<'listChildren'>,
): Promise<void> {
  const waiting: UrlInfo[] = [];
  let timer: NodeJS.Timeout | undefined;
  let hasSent = false;
  const sendBatch = (end: ListingEnd | null, size = BATCH_SIZE): void => {
    hasSent = true;
    send('pane.listing', { ticket, batch: packEntries(waiting.splice(0, size)), end });
  };
  const sendSoon = (): void => {
    timer ??= setTimeout(
      () => {
        timer = undefined;
        sendBatch(null);
        if (waiting.length > 0) sendSoon();
      },
      waiting.length >= BATCH_SIZE ? 0 : GATHER_TIME,
    );
  };
  listing.on('newChildren', (children) => {
    for (const child of children) waiting.push(child);
    if (!hasSent && waiting.length > FIRST_BATCH_SIZE) sendBatch(null, FIRST_BATCH_SIZE);
    sendSoon();
  });

  const error = await listing.then(
    () => null,
    (failure) => failure.toJSON(),
  );
  clearTimeout(timer);
  if (listing.isStopping) waiting.length = 0;
  while (waiting.length > BATCH_SIZE) {
    sendBatch(null);
    await setImmediate();
  }
  const { problems } = listing;
  sendBatch({ error, problems: problems.slice(0, MOST_PROBLEMS_SENT), problemCount: problems.length });
}
