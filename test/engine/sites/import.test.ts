import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { findOffers, importSites } from '../../../engine/sites/import/import-sites.ts';
import { SavedSites } from '../../../engine/sites/saved-sites.ts';
import { WherryError } from '../../../shared/errors.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';
import { draft, newPlace, sample } from './place.ts';

const SAMPLES = ['sitemanager.xml', 'WinSCP.ini', 'bookmark.duck', 'ssh-config'];

async function imported(path: string, charset: string | null = null) {
  const store = new SavedSites(newPlace());
  const { report, logins } = await importSites(store, path, charset);
  const sites = store.value.sites.map(({ id: _id, importedAs: _importedAs, ...site }) => site);
  return { sites, report, logins: Object.fromEntries(logins) };
}

function fileOf(content: string | Uint8Array, name = 'sites'): string {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

function newHome(): string {
  const home = temporaryFolder('home');
  for (const name of ['HOME', 'USERPROFILE']) vi.stubEnv(name, home);
  for (const name of ['XDG_CONFIG_HOME', 'APPDATA']) vi.stubEnv(name, '');
  mkdirSync(join(home, '.ssh'));
  copyFileSync(sample('ssh-config'), join(home, '.ssh', 'config'));
  return home;
}

afterEach(() => vi.unstubAllEnvs());

describe('importing sites', () => {
  it('reads FileZilla’s folders, passwords and settings, and says what it could not use', async () => {
    const { sites, report, logins } = await imported(sample('sitemanager.xml'));
    expect(sites).toEqual([
      draft('Café & bakery', 'ftpes://zo%C3%AB@files.example.org:2121/www/menu%202%203', {
        folder: 'Clients',
        localFolder: '/srv/café',
        options: { charset: 'cp1252', connections: 2, ftpMode: 'active' },
        note: 'Ask for Zoë.\nClosed on Mondays.',
      }),
      draft('Archive', 'sftp://admin@old.example.org', { folder: 'Clients/Old' }),
      draft('Release mirror', 'ftp://mirror.example.org', { options: { ftpTryTls: true } }),
    ]);
    expect(logins).toEqual({ 'ftpes://zo%C3%AB@files.example.org:2121': { user: 'zoë', password: 'crème & sugar' } });
    expect(report.skipped).toEqual([
      { name: 'Bucket', reason: 'Wherry does not speak Amazon S3.' },
      { name: 'Bad port', reason: '“70000” is not a port. A port is a number from 1 to 65535.' },
    ]);
    expect(report.notes).toEqual([{ name: 'Clients/Old/Archive', reason: expect.stringContaining('master password') }]);
  });

  it('refuses port 0, which a URL may have', async () => {
    const { report } = await imported(fileOf('[Sessions\\zero]\nHostName=example.org\nPortNumber=0\n'));
    expect(report.skipped).toEqual([
      { name: 'zero', reason: '“0” is not a port. A port is a number from 1 to 65535.' },
    ]);
  });

  it('reads WinSCP’s sessions, with their passwords and proxies', async () => {
    const { sites, report, logins } = await imported(sample('WinSCP.ini'));
    expect(sites).toEqual([
      draft('Build server', 'sftp://deploy@build.example.net:2222/var/www', {
        folder: 'Work',
        options: { identity: 'C:\\keys\\build', proxy: 'socks5://gate.example.net:1080' },
      }),
      draft('Büro', 'davs://j%C3%B6rg@nas.example.net', { options: { timeout: 60 } }),
    ]);
    expect(logins).toEqual({ 'sftp://deploy@build.example.net:2222': { user: 'deploy', password: 'pässword 1' } });
    expect(report.skipped.map(({ name }) => name)).toEqual(['Bucket']);
  });

  it('reads a folder of Cyberduck’s bookmarks, in which a damaged one stops no other', async () => {
    const folder = temporaryFolder();
    copyFileSync(sample('bookmark.duck'), join(folder, 'b.duck'));
    writeFileSync(join(folder, 'a.duck'), '<plist><dict>');
    const { sites, report } = await imported(folder);
    expect(sites).toEqual([draft('Musée', 'ftpes://ren%C3%A9%40example.com@photos.example.com/%C3%A9t%C3%A9%202026')]);
    expect(report.skipped).toEqual([{ name: 'a.duck', reason: expect.stringContaining('is damaged') }]);
  });

  it('resolves ssh’s aliases, and lists those that it cannot use', async () => {
    const { sites, report } = await imported(sample('ssh-config'));
    const options = { identity: '/keys/clé web' };
    expect(sites).toEqual([
      draft('web', 'sftp://deploy@web.example.com:2200', { options }),
      draft('www', 'sftp://deploy@web.example.com:2200', { options }),
      draft('inner', 'sftp://deploy@10.0.0.7'),
    ]);
    expect(report.notes).toEqual([{ name: 'inner', reason: expect.stringContaining('jump host is left out') }]);
    expect(report.skipped).toEqual([
      { name: 'tunnel', reason: expect.stringContaining('ProxyCommand') },
      { name: 'broken', reason: expect.stringContaining('“many” is not a port') },
    ]);
  });

  it('keeps the alias of a host with a jump in the user’s own config', async () => {
    const { sites, report } = await imported(join(newHome(), '.ssh', 'config'));
    expect(sites.at(-1)).toEqual(draft('inner', 'sftp://deploy@inner'));
    expect(report.notes).toEqual([]);
  });

  it.each(SAMPLES)('gives the same sites for %s however it was saved', async (name) => {
    const text = readFileSync(sample(name), 'utf8');
    const { sites, logins } = await imported(sample(name));
    const forms = [
      `\ufeff${text}`,
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\r'),
      iconv.encode(text, 'utf-16le', { addBOM: true }),
      iconv.encode(text, 'utf-16be', { addBOM: true }),
      iconv.encode(text, 'utf-16le'),
      iconv.encode(text, 'cp1252'),
      Buffer.concat([Buffer.from(text), Buffer.from(text.startsWith('<') ? '<!-- \xe9 -->' : '# \xe9', 'latin1')]),
      iconv.encode(text.replace('UTF-8', 'ISO-8859-1'), 'latin1'),
    ];
    for (const form of forms) expect(await imported(fileOf(form))).toMatchObject({ sites, logins });
  });

  it('says when it had to guess the charset, and takes the one that is given', async () => {
    const path = fileOf(iconv.encode('[Sessions\\Сервер]\nHostName=example.org\n', 'cp1251'));
    expect((await imported(path)).report.isCharsetGuessed).toBe(true);
    expect((await imported(path, 'cp1251')).report).toMatchObject({ added: ['Сервер'], isCharsetGuessed: false });
    await expect(imported(path, 'runes')).rejects.toThrow('“runes” is not a charset');
  });

  it('adds nothing the second time, even after a site was renamed', async () => {
    const store = new SavedSites(newPlace());
    await importSites(store, sample('sitemanager.xml'));
    const [first] = store.value.sites;
    await store.save(draft('Renamed', 'sftp://elsewhere.example.org'), first?.id);
    const { report } = await importSites(store, sample('sitemanager.xml'));
    expect(report).toMatchObject({ added: [], known: ['Renamed', 'Clients/Old/Archive', 'Release mirror'] });
    expect(store.value.sites).toHaveLength(3);
  });

  it('numbers a site whose name is taken, and leaves the other as it is', async () => {
    const store = new SavedSites(newPlace());
    await store.save(draft('Musée', 'sftp://other.example.com'));
    await importSites(store, sample('bookmark.duck'));
    await importSites(store, sample('bookmark.duck'));
    expect(store.value.sites.map(({ name }) => name)).toEqual(['Musée', 'Musée (2)']);
  });

  it('keeps a password that was typed into the host field out of the site', async () => {
    const { sites, logins } = await imported(fileOf('[Sessions\\a]\nHostName=me:secret@example.org:2022\n'));
    expect(sites).toEqual([draft('a', 'sftp://me@example.org:2022')]);
    expect(logins).toEqual({ 'sftp://me@example.org:2022': { user: 'me', password: 'secret' } });
  });

  it.each([
    ['', 'is empty'],
    ['name,host\na,example.org\n', 'is not a file of sites'],
    ['<html></html>', 'is not a file of sites'],
    ['<FileZilla3>\n<Servers>', 'is damaged'],
    ['<FileZilla3><Settings/></FileZilla3>', 'holds no sites'],
    ['<!DOCTYPE a [<!ENTITY b "c">]><FileZilla3>&b;</FileZilla3>', 'is damaged'],
    ['bplist00', 'binary property list'],
  ])('refuses %j, and says why', async (content, reason) => {
    await expect(imported(fileOf(content))).rejects.toThrow(reason);
  });

  it('offers what the usual places hold, until it has been imported', async () => {
    const home = newHome();
    const path = join(home, '.config', 'filezilla', 'sitemanager.xml');
    mkdirSync(join(path, '..'), { recursive: true });
    copyFileSync(sample('sitemanager.xml'), path);
    const ssh = { program: 'OpenSSH', path: '~/.ssh/config', count: 3 };
    expect(await findOffers([])).toEqual([
      { program: 'FileZilla', path: '~/.config/filezilla/sitemanager.xml', count: 3 },
      ssh,
    ]);
    const store = new SavedSites(newPlace());
    await importSites(store, path);
    expect(await findOffers(store.value.sites)).toEqual([ssh]);
  });

  it.each(SAMPLES)('either refuses a mutated %s or stores sites that load again', async (name) => {
    const text = readFileSync(sample(name), 'utf8');
    const piece = fc.oneof(
      fc.string({ maxLength: 4 }),
      fc.constantFrom('/', '%', '\0', '\n', '@', ':', '9999999', '%FF'),
    );
    const edit = fc.record({ at: fc.nat(text.length), cut: fc.nat(6), piece });
    const path = fileOf('');
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      writeFileSync(
        path,
        edits.reduce((now, { at, cut, piece }) => now.slice(0, at) + piece + now.slice(at + cut), text),
      );
      const place = newPlace();
      const store = new SavedSites(place);
      await importSites(store, path).catch((thrown) => expect(thrown).toBeInstanceOf(WherryError));
      expect(await new SavedSites(place).load()).toEqual(store.value);
      expect(place.notices).toEqual([]);
    });
    await fc.assert(property, { seed: 7, numRuns: 80 });
  });
});
