import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Logins } from '../../../engine/sites/logins.ts';
import { Vault } from '../../../engine/sites/vault.ts';
import { newPlace } from './place.ts';

const ORIGIN = 'ftp://anna@example.org';
const LOGIN = { user: 'anna', password: 'tulip-harbour' };
const ONE_LOGIN = new Map([[ORIGIN, LOGIN]]);
const nobody = { askMasterPassword: async () => null };
const system = {
  isAvailable: async () => true,
  encrypt: async (text: string) => Buffer.from(text).reverse(),
  decrypt: async (bytes: Buffer) => Buffer.from(bytes).reverse().toString(),
};

describe('the vault', () => {
  it('writes nothing where nothing protects it', async () => {
    const place = newPlace();
    const vault = new Vault(place, { ...nobody, system: { ...system, isAvailable: async () => false } });
    expect(await vault.store(ONE_LOGIN)).toBe(false);
    expect(await vault.protection()).toBe('none');
    expect(readdirSync(place.folder)).toEqual([]);
    await expect(vault.protect({ kind: 'system' })).rejects.toThrow('no key store');
  });

  it('uses the system’s key store unasked, in a private file without the password', async () => {
    const place = newPlace();
    expect(await new Vault(place, { ...nobody, system }).store(ONE_LOGIN)).toBe(true);
    const path = join(place.folder, 'secrets.json');
    expect(statSync(path).mode & 0o077).toBe(0);
    const stored = JSON.parse(readFileSync(path, 'utf8'));
    expect(JSON.stringify(stored) + Buffer.from(stored.logins[ORIGIN], 'base64')).not.toContain('tulip');
    expect(await new Vault(place, { ...nobody, system }).find(ORIGIN)).toEqual(LOGIN);
    expect(await new Vault(place, nobody).find(ORIGIN)).toBeNull();
  });

  it('carries logins over to a master password, and asks for it once until it is right', async () => {
    const place = newPlace();
    const first = new Vault(place, { ...nobody, system });
    await first.store(ONE_LOGIN);
    await first.protect({ kind: 'master', password: 'the right one' });
    const askMasterPassword = vi.fn(async (wasWrong: boolean) => (wasWrong ? 'the right one' : 'a guess'));
    const vault = new Vault(place, { askMasterPassword });
    expect(await vault.find('ftp://other.example.org')).toBeNull();
    expect(askMasterPassword).not.toHaveBeenCalled();
    expect(await Promise.all([vault.find(ORIGIN), vault.find(ORIGIN)])).toEqual([LOGIN, LOGIN]);
    expect(askMasterPassword.mock.calls).toEqual([[false], [true]]);

    const locked = new Vault(place, { ...nobody, system });
    expect(await locked.find(ORIGIN)).toBeNull();
    await expect(locked.protect({ kind: 'system' })).rejects.toThrow('locked');
    await locked.protect({ kind: 'memory' });
    expect(await vault.find(ORIGIN)).toBeNull();
  });

  it('does not give a login to another site than the one that it was saved for', async () => {
    const place = newPlace();
    await new Vault(place, { ...nobody, system }).store(ONE_LOGIN);
    const path = join(place.folder, 'secrets.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('example.org', 'example.net'));
    expect(await new Vault(place, { ...nobody, system }).find('ftp://anna@example.net')).toBeNull();
    expect(place.notices).toEqual([expect.stringContaining('is damaged')]);
  });

  it('holds a login in memory until there is protection, and saves it then', async () => {
    const place = newPlace();
    const vault = new Vault(place, nobody);
    const logins = new Logins(vault);
    const onUnsaved = vi.fn();
    logins.on('unsaved', onUnsaved);
    await logins.save(ONE_LOGIN);
    expect(onUnsaved).toHaveBeenCalledOnce();
    expect([await logins.find(ORIGIN), vault.origins]).toEqual([LOGIN, []]);
    await logins.protect({ kind: 'master', password: 'the right one' });
    expect(await vault.find(ORIGIN)).toEqual(LOGIN);
  });
});
