import { createHash, createHmac } from 'node:crypto';
import { matchesPatterns } from './host-pattern.ts';
import { type HostSettings, SSH_PORT } from './host-settings.ts';
import { expandHome, inSshFolder, readUserFile } from './user-files.ts';

export interface KnownKey {
  /** In SSH's wire format. */
  readonly key: Buffer;
  readonly isRevoked: boolean;
}

const SYSTEM_FILE = '/etc/ssh/ssh_known_hosts';

export function fingerprintOf(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

/** Such as `ssh-ed25519`; empty for bytes that are no key. */
export function keyTypeOf(key: Buffer): string {
  const type = key.length > 4 ? key.toString('latin1', 4, 4 + key.readUInt32BE(0)) : '';
  return /^[\w@.-]{1,64}$/.test(type) ? type : '';
}

function namesHost(field: string, name: string): boolean {
  if (!field.startsWith('|1|')) return matchesPatterns(field.split(','), name);
  const [salt = '', hash] = field.slice(3).split('|');
  return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
}

/** The keys that a known_hosts text holds for `name`. Like OpenSSH, it passes over lines that it cannot read. */
export function findKnownKeys(text: string, name: string): KnownKey[] {
  return text.split('\n').flatMap((line) => {
    const fields = line.trim().split(/\s+/);
    const marker = fields[0]?.startsWith('@') ? fields.shift() : null;
    const [hosts = '', type, encoded] = fields;
    if (hosts.startsWith('#') || !encoded || (marker && marker !== '@revoked') || !namesHost(hosts, name)) return [];
    const key = Buffer.from(encoded, 'base64');
    return keyTypeOf(key) === type ? { key, isRevoked: marker !== null } : [];
  });
}

/** `file` is read in place of all others. */
export async function loadKnownKeys(settings: HostSettings, file: string | null): Promise<KnownKey[]> {
  const { host, port, hostKeyAlias, knownHostsFiles } = settings;
  const own = knownHostsFiles.length > 0 ? knownHostsFiles : ['known_hosts', 'known_hosts2'].map(inSshFolder);
  const texts = await Promise.all(
    (file === null ? [...own, SYSTEM_FILE] : [expandHome(file)]).map((path) => readUserFile(path)),
  );
  const name = hostKeyAlias ?? (port === SSH_PORT ? host : `[${host}]:${port}`);
  return findKnownKeys(texts.join('\n'), name.toLowerCase());
}
