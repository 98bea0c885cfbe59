import { describe, expect, it } from 'vitest';
import { QueueFeed } from '../../../../electron/main/transfers/queue-feed.ts';
import { jobSnapshot } from '../../../support/job-snapshot.ts';

function startFeed() {
  const sent = [];
  const files = { total: 0, files: [] };
  const feed = new QueueFeed(
    (query) => ({ ...query, ...files }),
    (change) => sent.push(change),
  );
  const [a, b] = [jobSnapshot({ id: 'a' }), jobSnapshot({ id: 'b' })];
  feed.restart([a, b]);
  return { feed, sent, files, a, b };
}

describe('the feed of the queue', () => {
  it('sends everything at first, then only the jobs that changed, and nothing when none did', () => {
    const { feed, sent, a, b } = startFeed();
    feed.tell([{ ...a }, { ...b, bytesDone: 5 }]);
    feed.tell([{ ...a }, { ...b, bytesDone: 5 }]);
    expect(sent).toEqual([
      { order: ['a', 'b'], jobs: [a, b], page: null },
      { order: null, jobs: [{ ...b, bytesDone: 5 }], page: null },
    ]);
  });

  it('sends a new order without the jobs', () => {
    const { feed, sent, a, b } = startFeed();
    feed.tell([b, a]);
    feed.tell([]);
    expect(sent.slice(1)).toEqual([
      { order: ['b', 'a'], jobs: [], page: null },
      { order: [], jobs: [], page: null },
    ]);
  });

  it('sends the watched page of files when it changes, until it is no longer watched', () => {
    const { feed, sent, files, a, b } = startFeed();
    feed.watch({ id: 'a', list: 'files', offset: 0, count: 50 });
    for (const total of [0, 7, 7]) {
      files.total = total;
      feed.tell([a, b]);
    }
    feed.watch(null);
    files.total = 8;
    feed.tell([a, b]);
    expect(sent.slice(1).map(({ page }) => page.total)).toEqual([7]);
  });
});
