import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { SiteKeeper } from '../../../../electron/main/sites/site-keeper.ts';
import { Url } from '../../../../shared/url.ts';
import { draft, newPlace } from '../../../engine/sites/place.ts';

const system = {
  isAvailable: async () => true,
  encrypt: async (text: string) => Buffer.from(text),
  decrypt: async (bytes: Buffer) => bytes.toString(),
};

async function start(place = newPlace()) {
  vi.stubEnv('NETRC', join(place.folder, 'netrc'));
  const keeper = new SiteKeeper(place, {}, system);
  await keeper.load();
  await keeper.unlockProxies();
  return keeper;
}

describe('a site’s password', () => {
  it('follows it to another address, and goes with the last site that uses it', async () => {
    const keeper = await start();
    const { id } = await keeper.save({ id: null, draft: draft('a', 'ftp://me@example.org'), password: 'tulip' });
    await keeper.save({ id, draft: draft('a', 'ftpes://me@example.org'), password: { from: 'ftp://me@example.org' } });
    expect(keeper.vault.origins).toEqual(['ftpes://me@example.org']);
    const twin = await keeper.save({ id: null, draft: draft('b', 'ftpes://me@example.org/b'), password: null });
    await keeper.remove([id]);
    expect(await keeper.siteHost.findLogin?.(new Url(twin.url))).toEqual({ user: 'me', password: 'tulip' });
    await keeper.remove([twin.id]);
    expect(keeper.vault.origins).toEqual([]);
  });

  it('holds for an upgrade to TLS, and never for a step down from it', async () => {
    const { siteHost, logins } = await start();
    const login = { user: 'me', password: 'tulip' };
    logins.hold(new Url('ftp://me@example.org'), login);
    logins.hold(new Url('ftpes://me@example.net'), login);
    expect(await siteHost.findLogin?.(new Url('ftpes://me@example.org'))).toEqual(login);
    expect(await siteHost.findLogin?.(new Url('ftp://me@example.net'))).toBeNull();
  });

  it('is removed by an empty one', async () => {
    const keeper = await start();
    const site = draft('a', 'ftp://me@example.org');
    const { id } = await keeper.save({ id: null, draft: site, password: 'tulip' });
    await keeper.save({ id, draft: site, password: '' });
    expect(keeper.logins.has('ftp://me@example.org')).toBe(false);
  });
});

describe('a site’s options', () => {
  it('lie over the settings, with the passwords of proxies in no file', async () => {
    const place = newPlace();
    const keeper = await start(place);
    await keeper.changeSettings({ connections: 2, proxy: 'me:tulip@gate.example.org:3128' });
    const options = { connections: 8, proxy: 'socks5://you:tulip2@gate.example.net' };
    await keeper.save({ id: null, draft: draft('a', 'ftp://example.org', { options }), password: null });
    const stored = readdirSync(place.folder).map((name) => readFileSync(join(place.folder, name), 'utf8'));
    expect(stored.join()).not.toContain('tulip');
    for (const { siteHost } of [keeper, await start(place)]) {
      expect(siteHost.optionsFor?.(new Url('ftp://example.org'))).toEqual({ ...options, timeout: 30 });
      expect(siteHost.optionsFor?.(new Url('ftp://example.net'))).toMatchObject({
        connections: 2,
        proxy: 'http://me:tulip@gate.example.org:3128',
      });
    }
  });

  it('fail a connection whose proxy’s password stays locked, and ask again at the next', async () => {
    const place = newPlace();
    const first = await start(place);
    await first.logins.protect({ kind: 'master', password: 'the right one' });
    const options = { proxy: 'socks5://you:rose@gate.example.net' };
    await first.save({ id: null, draft: draft('a', 'ftp://me@example.org', { options }), password: 'tulip' });

    const keeper = new SiteKeeper(place, {}, system);
    await keeper.load();
    const answers = [null, 'the right one'];
    keeper.vault.prompt.on('open', () => keeper.vault.prompt.answer(answers.shift() ?? null));
    const site = new Url('ftp://me@example.org');
    await expect(keeper.siteHost.findLogin?.(site)).rejects.toThrow('gate.example.net was not unlocked');
    expect(await keeper.siteHost.findLogin?.(site)).toEqual({ user: 'me', password: 'tulip' });
    expect(keeper.siteHost.optionsFor?.(site)).toMatchObject(options);
  });

  it.each([
    [{ charset: 'runes' }, 'not a charset'],
    [{ timeZone: 'Atlantis' }, 'not a time zone'],
    [{ proxy: 'ftp://gate.example.org' }, 'starts with socks5'],
    [{ identity: '/no/such/key' }, 'key file /no/such/key does not exist'],
  ])('are refused with %j', async (options, reason) => {
    const keeper = await start();
    const saving = keeper.save({ id: null, draft: draft('a', 'ftp://example.org', { options }), password: null });
    await expect(saving).rejects.toThrow(reason);
    expect(keeper.sites.value.sites).toEqual([]);
  });
});
