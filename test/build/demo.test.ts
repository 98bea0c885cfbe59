import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { startSampleSites } from '../../build/demo/sample-sites.ts';
import { runWherry } from '../cli/run.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readTree } from '../support/trees.ts';

const { ftp, http } = await startSampleSites(temporaryFolder('demo'));
afterAll(() => {
  ftp.stop();
  http.stop();
});

it.each([
  { name: 'website', from: ftp, to: http, count: 17 },
  { name: 'stations', from: http, to: ftp, count: 120 },
])('copies the folder $name from one sample site to the other', async ({ name, from, to, count }) => {
  const { code, stderr } = await runWherry(['cp', '-r', from.url + name, to.url]);
  expect(code, stderr).toBe(0);
  const copy = readTree(join(to.root, name));
  expect(Object.keys(copy)).toHaveLength(count);
  expect(copy).toEqual(readTree(join(from.root, name)));
});
