import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkout, dist } from '../../build/paths.ts';
import { runScript } from '../cli/run.ts';
import { describeWith, startVsftpd, type TestServer, temporaryFolder, vsftpd } from '../servers/index.ts';

const EXAMPLE_SITE = 'ftp://me:secret@example.org/files';
const guide = readFileSync(join(checkout, 'docs/library.md'), 'utf8');
const examples = [...guide.matchAll(/^```js\n(.*?)^```/gms)].map(({ 1: source, index }) => ({
  heading: guide
    .slice(0, index)
    .match(/(?<=^## ).*/gm)
    ?.at(-1),
  source,
}));

/** A project in which `wherry` is the built library. */
function writeProject(source: string): string {
  const project = temporaryFolder('guide');
  const library = join(project, 'node_modules/wherry');
  mkdirSync(library, { recursive: true });
  writeFileSync(join(library, 'package.json'), '{ "type": "module", "exports": "./index.js" }');
  writeFileSync(join(library, 'index.js'), `export * from '${pathToFileURL(join(dist, 'library/index.js'))}';`);
  writeFileSync(join(project, 'example.mjs'), source);
  return join(project, 'example.mjs');
}

describeWith(vsftpd, 'the library’s guide', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startVsftpd();
  });
  afterAll(() => server.stop());

  test.each(examples)('prints what it says in example %$, under $heading', async ({ source }) => {
    const local = source.replaceAll(EXAMPLE_SITE, server.url);
    expect(local).not.toContain('example.org');
    const expected = source.match(/(?<=\/\/ → ).*\n/g)?.join('');
    expect(await runScript(writeProject(local))).toMatchObject({ stderr: '', stdout: expected, code: 0 });
  });

  test('names every class that the library exports', async () => {
    const names = Object.keys(await import('../../engine/index.ts')).filter((name) => /^[A-Z]/.test(name));
    expect(names.filter((name) => !guide.includes(`\`${name}\``))).toEqual([]);
  });
});
