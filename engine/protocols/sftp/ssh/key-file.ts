import { createPrivateKey } from 'node:crypto';
import ssh2, { type ParsedKey } from 'ssh2';
import { WherryError } from '../../../../shared/errors.ts';
import { readUserFile } from './user-files.ts';

export interface KeyFile {
  readonly path: string;
  /** Null for a locked key in a format that hides it. */
  readonly publicKey: ParsedKey | null;
  /** Null for a wrong or missing passphrase. */
  unlock(passphrase?: string): ParsedKey | null;
}

const OPENSSH_MAGIC = 'openssh-key-v1\0';

function parse(data: string | Buffer, passphrase?: string): ParsedKey | Error {
  try {
    const parsed = ssh2.utils.parseKey(data, passphrase);
    return [parsed].flat()[0] ?? new Error('The file holds no key.');
  } catch (thrown) {
    return thrown as Error;
  }
}

/** OpenSSL and some cloud consoles write PKCS #8, which ssh2 does not read. */
function parsePrivate(text: string, passphrase?: string): ParsedKey | Error {
  if (!/^-----BEGIN (ENCRYPTED )?PRIVATE KEY/.test(text)) return parse(text, passphrase);
  try {
    const key = createPrivateKey({ key: text, passphrase: passphrase ?? '' });
    return parse(key.export({ format: 'pem', type: key.asymmetricKeyType === 'ec' ? 'sec1' : 'pkcs1' }));
  } catch (thrown) {
    return thrown as Error;
  }
}

/** OpenSSH's and PuTTY's formats keep the public half outside the encrypted part. */
function visibleHalf(text: string): Buffer {
  const putty = /^Public-Lines: \d+$([^:]*)^Private-Lines/m.exec(text)?.[1];
  const bytes = Buffer.from(putty ?? text.replace(/^-----.*/gm, ''), 'base64');
  if (!bytes.toString('latin1').startsWith(OPENSSH_MAGIC)) return bytes;
  const after = (at: number): number => (at + 4 > bytes.length ? bytes.length : at + 4 + bytes.readUInt32BE(at));
  // The cipher's name, the key derivation's name and options, and the count of keys come first.
  const start = after(after(after(OPENSSH_MAGIC.length))) + 4;
  return bytes.subarray(start + 4, after(start));
}

function orNull(parsed: ParsedKey | Error): ParsedKey | null {
  return parsed instanceof Error ? null : parsed;
}

/** Null where there is no such file. A public key is a key file too: it picks its private half out of the agent. */
export async function loadKeyFile(path: string): Promise<KeyFile | null> {
  const content = await readUserFile(path);
  if (content === null) return null;
  // A key that came by mail or from a web page may be indented, spaced out, or have words around it.
  const lines = content.split('\n').map((line) => line.trim());
  const tidy = lines.filter((line) => line !== '').join('\n');
  const block = /^-----BEGIN [A-Z ]*PRIVATE KEY-----$[\s\S]*?^-----END [A-Z ]*-----/m.exec(tidy)?.[0] ?? tidy;
  const text = block.replace(/^DEK-Info:.*/m, '$&\n');
  const plain = parsePrivate(text);
  if (!(plain instanceof Error)) return { path, publicKey: plain, unlock: () => plain };
  if (!/no passphrase given/.test(plain.message) && !text.startsWith('-----BEGIN ENCRYPTED')) {
    const advice = text.startsWith('PuTTY-')
      ? 'Export it from PuTTYgen as an OpenSSH key.'
      : 'Name an Ed25519, ECDSA or RSA key in OpenSSH’s format, or load it into the agent.';
    throw new WherryError('invalidArgument', { message: `${path} is not a private key that Wherry reads. ${advice}` });
  }
  const publicKey = orNull(parse(visibleHalf(text))) ?? orNull(parse((await readUserFile(`${path}.pub`)) ?? ''));
  return { path, publicKey, unlock: (passphrase) => (passphrase ? orNull(parsePrivate(text, passphrase)) : null) };
}
