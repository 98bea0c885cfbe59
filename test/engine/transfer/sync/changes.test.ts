import { watch } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Changes } from '../../../../engine/transfer/sync/changes.ts';
import { Url } from '../../../../shared/url.ts';

vi.mock('node:fs', () => ({ watch: vi.fn(() => ({ on() {}, close() {} })) }));

it('watches a tree on Windows from its root alone, and reads the paths that Windows gives', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const isExcluded = (path: string) => path.startsWith('build/');
  const changes = new Changes(isExcluded, () => {}, true);
  changes.watch(new Url('C:\\site'), '');
  changes.watch(new Url('C:\\site\\images'), 'images');
  expect(watch).toHaveBeenCalledExactlyOnceWith(
    expect.anything(),
    expect.objectContaining({ recursive: true }),
    expect.anything(),
  );

  const [, , listener] = vi.mocked(watch).mock.lastCall as unknown[];
  const tell = listener as (kind: string, name: Buffer) => void;
  for (const name of ['images\\boats\\a.png', 'build\\out.js', '\\\\?\\C:\\site']) tell('rename', Buffer.from(name));
  vi.advanceTimersByTime(1000);
  expect(changes.takeSettled()).toEqual(['images/boats/a.png', '']);
});
