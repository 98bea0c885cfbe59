import { createCipheriv, createDecipheriv, randomBytes, scrypt } from 'node:crypto';

const CIPHER = 'aes-256-gcm';
const KEY_SIZE = 32;
const NONCE_SIZE = 12;
const TAG_SIZE = 16;
/** scrypt's N is two to this power, which takes 128 MiB. */
const COST = 17;

export interface MasterLock {
  readonly kind: 'master';
  /** The key of the logins, sealed with the one that comes from the master password. */
  readonly key: string;
  readonly salt: string;
  readonly cost: number;
}

export function makeKey(): Buffer {
  return randomBytes(KEY_SIZE);
}

/** `label` is authenticated, so that a password cannot be moved to another site by editing the file. */
export function seal(key: Buffer, label: string, content: Buffer): string {
  const nonce = randomBytes(NONCE_SIZE);
  const cipher = createCipheriv(CIPHER, key, nonce).setAAD(Buffer.from(label));
  const sealed = Buffer.concat([cipher.update(content), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), sealed]).toString('base64');
}

/** Null where the key or the label is wrong, or the text has been altered. */
export function unseal(key: Buffer, label: string, text: string): Buffer | null {
  const bytes = Buffer.from(text, 'base64');
  if (bytes.length < NONCE_SIZE + TAG_SIZE) return null;
  const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_SIZE));
  decipher.setAAD(Buffer.from(label)).setAuthTag(bytes.subarray(NONCE_SIZE, NONCE_SIZE + TAG_SIZE));
  const content = decipher.update(bytes.subarray(NONCE_SIZE + TAG_SIZE));
  try {
    return Buffer.concat([content, decipher.final()]);
  } catch {
    // This is how GCM says that the tag does not match.
    return null;
  }
}

function stretch(password: string, salt: string, cost: number): Promise<Buffer> {
  const options = { N: 2 ** cost, r: 8, p: 1, maxmem: 2 ** (cost + 11) };
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), Buffer.from(salt, 'base64'), KEY_SIZE, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export async function makeMasterLock(password: string, key: Buffer): Promise<MasterLock> {
  const salt = randomBytes(16).toString('base64');
  return { kind: 'master', key: seal(await stretch(password, salt, COST), 'master', key), salt, cost: COST };
}

/** Null for a wrong password. */
export async function openMasterLock(password: string, lock: MasterLock): Promise<Buffer | null> {
  return unseal(await stretch(password, lock.salt, lock.cost), 'master', lock.key);
}
