import { expect, it } from 'vitest';
import { feedListing } from '../../../../electron/main/panes/listing-feed.ts';
import { NetworkOperation } from '../../../../engine/protocols/network-operation.ts';
import { unpackEntries } from '../../../../shared/entry-batch.ts';
import { WherryError } from '../../../../shared/errors.ts';
import type { PaneEvents } from '../../../../shared/ipc/panes.ts';
import { Url } from '../../../../shared/url.ts';
import { UrlInfo } from '../../../../shared/url-info.ts';

it('sends rows while a listing still arrives, all of them in order, and its end last', async () => {
  const link = new UrlInfo({ name: 'caf\udce9', type: 'link', target: 'x', targetType: 'directory', owner: 'me' });
  const files = Array.from(
    { length: 9000 },
    (_, n) => new UrlInfo({ name: `${n}`, type: 'file', size: n, modified: -n - 1, permissions: 0 }),
  );
  const listing = new NetworkOperation('listChildren', new Url('/'), {});
  const events: PaneEvents['pane.listing'][] = [];
  const fed = feedListing((_name, event) => void events.push(event as PaneEvents['pane.listing']), 7, listing);
  await listing.perform(async () => {
    listing.addChildren([link]);
    await expect.poll(() => events.length).toBe(1);
    listing.addChildren(files);
    listing.addProblem({ text: '???', reason: 'Unknown.' });
    throw new WherryError('connectionLost');
  });
  await fed;
  expect(events.flatMap(({ batch }) => unpackEntries(batch))).toEqual([link, ...files]);
  expect(events.length).toBeGreaterThan(2);
  expect(events.findIndex(({ end }) => end)).toBe(events.length - 1);
  expect(events.at(-1)).toMatchObject({ ticket: 7, end: { error: { code: 'connectionLost' }, problemCount: 1 } });
});
