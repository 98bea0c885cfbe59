import { copyFileSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { checkout } from '../../build/paths.ts';
import { runWherry } from '../cli/run.ts';
import { NEWS, startNntp } from '../servers/nntp.ts';
import { storedFilesFolder } from '../support/environment.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

const server = await startNntp();
afterAll(() => server.stop());

function homeWithExample() {
  const home = temporaryFolder('home');
  const protocols = join(storedFilesFolder(home), 'protocols');
  mkdirSync(protocols, { recursive: true });
  copyFileSync(join(checkout, 'examples/nntp.js'), join(protocols, 'nntp.js'));
  return { home, protocols };
}

test.each(['node', 'electron'] as const)('in %s the command copies a group with the example', async (runtime) => {
  const { home } = homeWithExample();
  expect(await runWherry(['cp', '-r', `${server.url}rec.boats`, 'saved'], { home, runtime })).toMatchObject({
    code: 0,
  });
  expect(readFileSync(join(home, 'saved/3 Re: Rowing a wherry.eml'), 'utf8')).toBe(NEWS['rec.boats'][3]);
});

test('a broken module is named, and the others still load', async () => {
  const { home, protocols } = homeWithExample();
  writeFileSync(join(protocols, 'broken.js'), 'export default (');
  const { stdout, stderr } = await runWherry(['ls', server.url], { home });
  expect([stdout, stderr]).toEqual([expect.stringContaining('rec.boats'), expect.stringContaining('broken.js')]);
});

test('a module loads through a link, as managers of dot files make them', async () => {
  const { home, protocols } = homeWithExample();
  renameSync(join(protocols, 'nntp.js'), join(home, 'kept.js'));
  symlinkSync(join(home, 'kept.js'), join(protocols, 'nntp.js'));
  expect(await runWherry(['cat', `${server.url}rec.boats/1`], { home })).toMatchObject({
    stdout: NEWS['rec.boats'][1],
    stderr: '',
  });
});
