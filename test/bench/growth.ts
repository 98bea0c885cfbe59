// How the command's memory and time grow with the size of a job.

import { Scope } from '../support/scope.ts';
import { type Data, describeData, GIB, scaled } from './data.ts';
import { bounded, type Row } from './report.ts';
import type { Settings } from './settings.ts';
import { setStage } from './stage.ts';
import { type Timing, timeWherry } from './timing.ts';

const section = 'Memory and growth';
/** How much longer a file may take in a tree ten times the size, for growth to count as linear. */
const LINEAR = 1.25;

function download(name: string, data: Data, settings: Settings, action: 'down' | 'sync' = 'down'): Promise<Timing> {
  return Scope.run(async (scope) =>
    timeWherry(name, await setStage(scope, { protocol: 'FTP', action, data }), settings),
  );
}

export const growth: Row[] = [
  {
    name: 'memory-file',
    section,
    async *measure(_scope, settings) {
      const data = scaled({ kind: 'file', bytes: 10 * GIB, sparse: true }, settings.scale);
      const { peakMib } = await download(this.name, data, settings);
      yield bounded(`Peak memory: FTP, ${describeData(data)}, down`, peakMib, 'at most', 200, ' MiB');
    },
  },
  {
    name: 'memory-tree',
    section,
    async *measure(_scope, settings) {
      const small = scaled({ kind: 'tree', files: 20_000, folders: 100 }, settings.scale);
      const large = scaled({ kind: 'tree', files: 200_000, folders: 1000 }, settings.scale);
      const before = await download(this.name, small, settings);
      const { peakMib, seconds } = await download(this.name, large, settings);
      yield bounded(`Peak memory: FTP, ${describeData(large)}, down`, peakMib, 'at most', 400, ' MiB');
      const measure = `Its time (${seconds.toFixed(1)} s) over that of a tenth of the files (${before.seconds.toFixed(1)} s)`;
      yield bounded(measure, seconds / before.seconds, 'at most', 10 * LINEAR, '×');
    },
  },
  {
    name: 'growth-sync',
    section,
    async *measure(_scope, settings) {
      const small = scaled({ kind: 'tree', files: 10_000, folders: 100 }, settings.scale);
      const large = scaled({ kind: 'tree', files: 100_000, folders: 1000 }, settings.scale);
      const before = await download(this.name, small, settings, 'sync');
      const { seconds } = await download(this.name, large, settings, 'sync');
      const measure = `FTP, ${describeData(large)}, sync with nothing to do (${seconds.toFixed(1)} s) over a tenth of the files (${before.seconds.toFixed(1)} s)`;
      yield bounded(measure, seconds / before.seconds, 'at most', 10 * LINEAR, '×');
    },
  },
];
