import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sample } from '../engine/sites/place.ts';
import { describeWith, startVsftpd, type TestServer, temporaryFolder, vsftpd } from '../servers/index.ts';
import { storedFilesFolder } from '../support/environment.ts';
import { runWherry } from './run.ts';

describe('wherry sites', () => {
  it('imports once, says what it left out, and lists the sites', async () => {
    const home = temporaryFolder('home');
    const first = await runWherry(['sites', 'import', sample('sitemanager.xml')], { home });
    expect(first.code).toBe(0);
    expect(first.stdout).toContain('skipped  Bucket: Wherry does not speak Amazon S3.');
    expect(first.stdout).toContain('Added 3 sites; 0 saved already; 2 skipped.');
    expect(first.stderr).toContain('Left out 1 password');
    const second = await runWherry(['sites', 'import', '--json', sample('sitemanager.xml')], { home });
    const results = second.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).result);
    expect(results).toEqual(['known', 'known', 'known', 'skipped', 'skipped']);
    expect((await runWherry(['sites', 'list'], { home })).stdout.split('\n')).toEqual([
      '@Clients/Café & bakery  ftpes://zo%C3%AB@files.example.org:2121/www/menu 2 3',
      '@Clients/Old/Archive    sftp://admin@old.example.org',
      '@Release mirror         ftp://mirror.example.org',
      '',
    ]);
  });

  it('names a file that it cannot read, and goes on with the next', async () => {
    const { code, stdout, stderr } = await runWherry([
      'sites',
      'import',
      'absent.xml',
      'ftp://127.0.0.1/a',
      sample('bookmark.duck'),
    ]);
    expect([code, stdout]).toEqual([1, expect.stringContaining('added    Musée')]);
    expect(stderr).toMatch(/absent\.xml: There is no such file.*\n.*Only a local file/);
  });
});

describeWith(vsftpd, 'a saved site on the command line', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startVsftpd();
    mkdirSync(join(server.root, 'www'));
    writeFileSync(join(server.root, 'www', 'a #1.txt'), 'hello');
  });
  afterAll(() => server.stop());

  it('brings its start folder, and its password under the master password', async () => {
    const home = temporaryFolder('home');
    const { host, port, user, password } = server;
    const session = `HostName=${host}\nPortNumber=${port}\nUserName=${user}\nPasswordPlain=${password}\nFSProtocol=5`;
    writeFileSync(join(home, 'WinSCP.ini'), `[Sessions\\Blog]\n${session}\nRemoteDirectory=/files/www\n`);
    const run = (args: string[], master?: string) => runWherry(args, { home, env: { WHERRY_MASTER_PASSWORD: master } });
    expect(await run(['sites', 'import', 'WinSCP.ini'], 'the right one')).toMatchObject({ code: 0, stderr: '' });
    const folder = storedFilesFolder(home);
    expect(
      readdirSync(folder)
        .map((name) => readFileSync(join(folder, name)))
        .join(),
    ).not.toContain(password);
    expect(await run(['cat', '@blog/a #1.txt'], 'the right one')).toMatchObject({ code: 0, stdout: 'hello' });
    expect(await run(['ls', '@Blog'], 'a guess')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is not the master password'),
    });
    expect(await run(['ls', '@Blog'])).toMatchObject({ code: 1, stderr: expect.stringContaining('is locked') });
  }, 90_000);
});
