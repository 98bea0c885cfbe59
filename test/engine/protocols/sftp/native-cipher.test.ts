import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { UrlOperator } from '../../../../engine/url-operator.ts';
import { Url } from '../../../../shared/url.ts';
import { noise } from '../../../conformance/samples.ts';
import { describeWith, openSsh, startOpenSsh, temporaryFolder } from '../../../servers/index.ts';
import { withoutSshSettings } from '../../../support/no-ssh-settings.ts';
import { openSession } from './sessions.ts';

const counts = await vi.hoisted(async () => {
  const { createDecipheriv } = await import('node:crypto');
  const { default: Module } = await import('node:module');
  const counts = { decrypted: 0 };

  /** Acts as the add-on that npm builds for ssh2 wherever it finds a compiler: it decrypts a packet where it lies. */
  class AESGCMDecipher {
    constructor(
      readonly name,
      readonly key,
      readonly nonce,
    ) {}

    decrypt(packet, length, tag) {
      const header = Buffer.alloc(4);
      header.writeUInt32BE(length);
      const decipher = createDecipheriv(this.name, this.key, this.nonce).setAAD(header).setAuthTag(tag);
      packet.set(decipher.update(packet));
      decipher.final();
      this.nonce.writeBigUInt64BE(BigInt.asUintN(64, this.nonce.readBigUInt64BE(4) + 1n), 4);
      counts.decrypted += length;
    }

    free() {}
  }

  const load = Module._load;
  Module._load = (name, ...rest) => (name.endsWith('sshcrypto.node') ? { AESGCMDecipher } : load(name, ...rest));

  return counts;
});

withoutSshSettings();

describeWith(openSsh, 'SFTP with ssh2’s native cipher', () => {
  it('downloads a long file unchanged', async () => {
    const server = await startOpenSsh();
    onTestFinished(server.stop);
    const session = openSession({ knownHosts: server.knownHostsFile });
    const [bytes, local] = [noise(24 * 1024 * 1024), temporaryFolder()];
    writeFileSync(join(server.root, 'file'), bytes);
    await new UrlOperator(server.url, { session }).copy('file', new Url(local));
    expect(readFileSync(join(local, 'file')).equals(bytes)).toBe(true);
    expect(counts.decrypted).toBeGreaterThan(bytes.length);
  });
});
