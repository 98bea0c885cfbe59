import { join } from 'node:path';
import { expect, it } from 'vitest';
import { electronRuntime } from '../../build/electron-runtime.ts';
import { runWherry } from '../cli/run.ts';
import { openSsh, startOpenSsh } from '../servers/openssh.ts';
import { describeWith } from '../support/describe-with.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readSummary, summarize, writeTree } from '../support/trees.ts';
import { BACKENDS } from './backends.ts';
import { awkwardNames, noise } from './samples.ts';

// Electron's TLS and ciphers are BoringSSL's, where Node's are OpenSSL's.
for (const backend of BACKENDS.filter(({ scheme }) => ['ftpes', 'ftps', 'sftp', 'davs'].includes(scheme))) {
  describeWith([electronRuntime, ...backend.needs], `${backend.name}, from Electron’s runtime`, () => {
    it('copies a tree up and down again, and refuses a server that is not trusted', async ({ onTestFinished }) => {
      const running = await backend.start();
      onTestFinished(running.stop);
      const wherry = (...words: string[]) => runWherry(words, { runtime: 'electron' });
      const [{ url, path }, local] = [running.place(), temporaryFolder('local')];
      const names = awkwardNames(backend).map((name, index) => [name, `file ${index}`]);
      const tree = { ...Object.fromEntries(names), 'sub/large': noise(5_000_001) };
      writeTree(join(local, 'up'), tree);

      const there = url.child('tree').href;
      expect(await wherry('cp', '-r', ...running.flags, join(local, 'up'), there)).toMatchObject({ code: 0 });
      expect(readSummary(join(path, 'tree'))).toEqual(summarize(tree));
      expect(await wherry('cp', '-r', ...running.flags, there, join(local, 'down'))).toMatchObject({ code: 0 });
      expect(readSummary(join(local, 'down'))).toEqual(summarize(tree));
      expect(await wherry('ls', there)).toMatchObject({ code: 1, stderr: expect.stringContaining('not trusted') });
    }, 60_000);
  });
}

describeWith([electronRuntime, openSsh], 'a locked key, from Electron’s runtime', () => {
  it('opens with the passphrase in WHERRY_PASSWORD', async ({ onTestFinished }) => {
    const { url, root, stop, passphrase, lockedIdentityFile, knownHostsFile } = await startOpenSsh({ auth: 'key' });
    onTestFinished(stop);
    writeTree(root, { file: 'text' });
    const words = ['cat', '--identity', lockedIdentityFile, '--known-hosts', knownHostsFile, `${url}file`];
    const outcome = await runWherry(words, { runtime: 'electron', env: { WHERRY_PASSWORD: passphrase } });
    expect(outcome).toMatchObject({ code: 0, stdout: 'text' });
  });
});
