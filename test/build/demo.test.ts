import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { startSampleSites } from '../../build/demo/sample-sites.ts';
import { runWherry } from '../cli/run.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

const { ftp, http } = await startSampleSites(temporaryFolder('demo'));
afterAll(() => {
  ftp.stop();
  http.stop();
});

function filesIn(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

it.each([
  { name: 'website', from: ftp, to: http, count: 17 },
  { name: 'stations', from: http, to: ftp, count: 120 },
])('copies the folder $name from one sample site to the other', async ({ name, from, to, count }) => {
  const { code, stderr } = await runWherry(['cp', '-r', from.url + name, to.url]);
  expect(code, stderr).toBe(0);
  const copy = filesIn(join(to.root, name));
  expect(Object.keys(copy)).toHaveLength(count);
  expect(copy).toEqual(filesIn(join(from.root, name)));
});
