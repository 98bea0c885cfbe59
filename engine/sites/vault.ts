import { WherryError } from '../../shared/errors.ts';
import type { Protection } from '../../shared/saved-site.ts';
import type { Login } from '../protocols/site-login.ts';
import { CachedFile, type StorePlace } from './cached-file.ts';
import { type MasterLock, makeKey, makeMasterLock, openMasterLock, seal, unseal } from './sealing.ts';

/** The system's protection for secrets, which only the window can reach. */
export interface SystemKeyStore {
  /** False where it would only disguise them. */
  isAvailable(): Promise<boolean>;
  encrypt(text: string): Promise<Buffer>;
  decrypt(bytes: Buffer): Promise<string>;
}

export interface VaultKeys {
  readonly system?: SystemKeyStore;
  /** Null leaves the vault locked. */
  readonly askMasterPassword: (wasWrong: boolean) => Promise<string | null>;
}

export type ProtectionChoice =
  { readonly kind: 'system' | 'memory' } | { readonly kind: 'master'; readonly password: string };

type Lock = MasterLock | { readonly kind: 'system'; readonly key: string } | { readonly kind: 'memory' };

interface Secrets {
  readonly lock: Lock | null;
  /** By origin, each sealed with the key that the lock holds. */
  readonly logins: Readonly<Record<string, string>>;
}

function sealedKey(lock: Lock | null): string | null {
  return lock && 'key' in lock ? lock.key : null;
}

function refuse(message: string): never {
  throw new WherryError('permissionDenied', { message });
}

/** The logins on disk. Which sites have one can be seen without unlocking. */
export class Vault extends CachedFile<Secrets> {
  readonly #keys: VaultKeys;
  readonly #onNotice: StorePlace['onNotice'];
  #opened: { readonly sealed: string | null; readonly key: Buffer } | null = null;
  #unlocking: Promise<Buffer | null> | null = null;

  constructor(place: StorePlace, keys: VaultKeys) {
    super(place, 'secrets.json', {
      version: 1,
      empty: () => ({ lock: null, logins: {} }),
      parse: async (stored) => (await import('../../shared/site-schemas.ts')).secretsSchema.parse(stored),
    });
    this.#keys = keys;
    this.#onNotice = place.onNotice;
  }

  get origins(): string[] {
    return Object.keys(this.value.logins);
  }

  async protection(): Promise<Protection> {
    return this.value.lock?.kind ?? ((await this.#keys.system?.isAvailable()) ? 'system' : 'none');
  }

  /** Null too where the vault stays locked. */
  async find(origin: string): Promise<Login | null> {
    const sealed = (await this.load()).logins[origin];
    const key = sealed === undefined ? null : await this.#unlock();
    if (!key || sealed === undefined) return null;
    const content = unseal(key, origin, sealed);
    if (!content) this.#onNotice(`The saved password of ${origin} is damaged. Enter it again.`);
    return content && (JSON.parse(content.toString()) as Login);
  }

  /** False where nothing protects them, or the vault stays locked: then nothing is written. */
  async store(logins: ReadonlyMap<string, Login>): Promise<boolean> {
    const { lock } = await this.load();
    if (!lock && (await this.protection()) === 'system') await this.protect({ kind: 'system' });
    const key = await this.#unlock();
    if (!key) return false;
    const seen = this.#opened?.sealed ?? null;
    const sealed = [...logins].map(([origin, login]) => [
      origin,
      seal(key, origin, Buffer.from(JSON.stringify(login))),
    ]);
    await this.#change(seen, (secrets) => ({
      ...secrets,
      logins: { ...secrets.logins, ...Object.fromEntries(sealed) },
    }));
    return true;
  }

  async remove(origin: string): Promise<void> {
    if (!Object.hasOwn((await this.load()).logins, origin)) return;
    await this.update(({ lock, logins: { [origin]: _removed, ...logins } }) => ({ lock, logins }));
  }

  /** The logins carry over under a new key, except to `memory`, which erases them and needs no master password. */
  async protect(choice: ProtectionChoice): Promise<void> {
    if (choice.kind === 'memory') {
      await this.update(() => ({ lock: { kind: 'memory' }, logins: {} }));
      return;
    }
    const seen = sealedKey((await this.load()).lock);
    const oldKey = this.origins.length > 0 ? await this.#unlock() : makeKey();
    if (!oldKey) refuse('The saved passwords are locked, so their protection stays as it is.');
    const key = makeKey();
    const lock = choice.kind === 'master' ? await makeMasterLock(choice.password, key) : await this.#systemLock(key);
    await this.#change(seen, ({ logins }) => {
      const resealed = Object.entries(logins).map(([origin, sealed]) => {
        const content = unseal(oldKey, origin, sealed);
        return [origin, content ? seal(key, origin, content) : sealed];
      });
      return { lock, logins: Object.fromEntries(resealed) };
    });
    this.#opened = { sealed: sealedKey(lock), key };
  }

  async #change(seen: string | null, change: (secrets: Secrets) => Secrets): Promise<void> {
    await this.update((secrets) => {
      if (sealedKey(secrets.lock) !== seen) refuse('The protection of passwords has just been changed. Try again.');
      return change(secrets);
    });
  }

  async #systemLock(key: Buffer): Promise<Lock> {
    const { system } = this.#keys;
    if (!system || !(await system.isAvailable())) refuse('This system has no key store that protects passwords.');
    return { kind: 'system', key: (await system.encrypt(key.toString('base64'))).toString('base64') };
  }

  /** Many connections cause one question. */
  async #unlock(): Promise<Buffer | null> {
    const { lock } = this.value;
    if (!lock || lock.kind === 'memory') return null;
    if (this.#opened?.sealed === lock.key) return this.#opened.key;
    this.#unlocking ??= (lock.kind === 'master' ? this.#askForKey(lock) : this.#systemKey(lock.key))
      .then((key) => {
        this.#opened = key && { sealed: lock.key, key };
        return key;
      })
      .finally(() => {
        this.#unlocking = null;
      });
    return this.#unlocking;
  }

  async #askForKey(lock: MasterLock): Promise<Buffer | null> {
    for (let wasWrong = false; ; wasWrong = true) {
      const password = await this.#keys.askMasterPassword(wasWrong);
      if (password === null) return null;
      const key = await openMasterLock(password, lock);
      if (key) return key;
    }
  }

  async #systemKey(sealed: string): Promise<Buffer | null> {
    const { system } = this.#keys;
    try {
      return system ? Buffer.from(await system.decrypt(Buffer.from(sealed, 'base64')), 'base64') : null;
    } catch (thrown) {
      this.#onNotice(`The system’s key store did not unlock the saved passwords (${(thrown as Error).message}).`);
      return null;
    }
  }
}
