import { safeStorage } from 'electron';
import type { SystemKeyStore } from '../../../engine/sites/vault.ts';

/** The asynchronous methods came with Electron 42, and the others go in 46. */
function isAsync(): boolean {
  return typeof safeStorage.encryptStringAsync === 'function';
}

export const systemKeyStore: SystemKeyStore = {
  async isAvailable() {
    // Without a keyring, Chromium on Linux encrypts with a key that everybody knows.
    if (process.platform === 'linux' && ['basic_text', 'unknown'].includes(safeStorage.getSelectedStorageBackend())) {
      return false;
    }
    if (!(isAsync() ? await safeStorage.isAsyncEncryptionAvailable() : safeStorage.isEncryptionAvailable()))
      return false;
    // It falls back on that key too where the keyring does not answer, and marks the result v10.
    return process.platform !== 'linux' || (await this.encrypt('probe')).toString('latin1', 0, 3) !== 'v10';
  },
  async encrypt(text) {
    return isAsync() ? safeStorage.encryptStringAsync(text) : safeStorage.encryptString(text);
  },
  async decrypt(bytes) {
    return isAsync() ? (await safeStorage.decryptStringAsync(bytes)).result : safeStorage.decryptString(bytes);
  },
};
