import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SavedSites } from '../../../engine/sites/saved-sites.ts';
import { resolveSiteAddress } from '../../../engine/sites/site-address.ts';
import { spreadHost } from '../../../shared/site-protocols.ts';
import { draft, newPlace } from './place.ts';

describe('saved sites', () => {
  it('never hold a password, and refuse a name that is taken', async () => {
    const store = new SavedSites(newPlace());
    expect((await store.save(draft('a', 'ftp://me:secret@example.org/pub'))).url).toBe('ftp://me@example.org/pub');
    await expect(store.save(draft('a', 'ftp://example.net'))).rejects.toThrow('named “a” already');
    await expect(store.save(draft('a/b', 'ftp://example.net'))).rejects.toThrow('no slash');
  });

  it('lose no change that two processes make at once', async () => {
    const place = newPlace();
    await Promise.all([...'abcd'].map((name) => new SavedSites(place).save(draft(name, 'ftp://example.org'))));
    expect((await new SavedSites(place).load()).sites.map(({ name }) => name).sort()).toEqual([...'abcd']);
  });

  it('move with their folder, unless two would get one name', async () => {
    const store = new SavedSites(newPlace());
    for (const folder of ['Work', 'Work/Old', 'Workshop'])
      await store.save(draft('a', 'ftp://example.org', { folder }));
    await store.renameFolder('Work', 'Office');
    expect(store.value.sites.map(({ folder }) => folder)).toEqual(['Office', 'Office/Old', 'Workshop']);
    await expect(store.renameFolder('Workshop', 'Office')).rejects.toThrow('already');
  });

  it('keep a damaged file beside the new one, and say so', async () => {
    const place = newPlace();
    writeFileSync(join(place.folder, 'sites.json'), '{"version": 1, "sites": [{"name": "a"}]}');
    expect((await new SavedSites(place).load()).sites).toEqual([]);
    expect(place.notices).toEqual([expect.stringContaining('sites.0.url')]);
    expect(readdirSync(place.folder)).toEqual([expect.stringMatching(/^sites\.json\.damaged-/)]);
  });
});

describe('an address that starts with @', () => {
  const sites = [
    draft('Blog', 'sftp://me@example.org/srv/blog'),
    draft('Web host', 'ftp://example.net'),
    draft('nas', 'dav://a.example.org', { folder: 'Home' }),
    draft('nas', 'dav://b.example.org', { folder: 'Work' }),
  ].map((site, index) => ({ ...site, id: String(index) }));

  it.each([
    ['@Blog', 'sftp://me@example.org/srv/blog'],
    ['@blog/', 'sftp://me@example.org/srv/blog/'],
    ['@Blog/a #1/100%?.txt', 'sftp://me@example.org/srv/blog/a%20%231/100%25%3F.txt'],
    ['@Blog//etc/hosts', 'sftp://me@example.org/etc/hosts'],
    ['@Web host/www', 'ftp://example.net/~/www'],
    ['@Work/nas/docs', 'dav://b.example.org/docs'],
  ])('resolves %s', (address, url) => {
    expect(resolveSiteAddress(sites, address).url.href).toBe(url);
  });

  it('names the choices where it could be two sites, and says when it is none', () => {
    expect(() => resolveSiteAddress(sites, '@nas/docs')).toThrow('@Home/nas, @Work/nas');
    expect(() => resolveSiteAddress(sites, '@shop/a')).toThrow('No saved site is named “shop”');
  });
});

it.each([
  ['example.org', {}],
  ['::1', {}],
  ['[::1]:2121', { host: '::1', port: '2121' }],
  ['me@example.org/pub', { host: 'example.org', user: 'me', path: '/pub' }],
  [
    ' sftp://me:p@ss@example.org/~/a ',
    { protocol: 'sftp', host: 'example.org', port: '', user: 'me', password: 'p@ss', path: '~/a' },
  ],
  ['gopher://example.org', {}],
])('the host field’s %j goes to the fields that it belongs in', (host, spread) => {
  const typed = { protocol: 'ftp', host, port: '21', user: '', password: '', path: '' };
  expect(spreadHost(typed)).toEqual({ ...typed, ...spread });
});
