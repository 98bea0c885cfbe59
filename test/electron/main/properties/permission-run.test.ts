import { chmodSync, mkdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { PermissionRun } from '../../../../electron/main/properties/permission-run.ts';
import { Session } from '../../../../engine/operations/session.ts';
import { urlOfPath } from '../../../../engine/protocols/file/local-path.ts';
import { Url } from '../../../../shared/url.ts';
import { describeWith, startVsftpd, temporaryFolder, vsftpd } from '../../../servers/index.ts';

const START = { top: 0o755, 'top/in': 0o755, 'top/in/text': 0o644, 'top/script': 0o755, outside: 0o644 };

async function change(parts, chosen = ['top']) {
  const root = temporaryFolder();
  mkdirSync(join(root, 'top/in'), { recursive: true });
  for (const name of ['top/in/text', 'top/script', 'outside']) writeFileSync(join(root, name), '');
  for (const [name, mode] of Object.entries(START)) chmodSync(join(root, name), mode);
  symlinkSync('../outside', join(root, 'top/link'));
  symlinkSync('..', join(root, 'top/up'));
  const run = new PermissionRun(new Session(), { set: 0, clear: 0, inside: 'nothing', keepsExecute: false, ...parts });
  const outcome = await run.perform(chosen.map((name) => urlOfPath(join(root, name))));
  const modes = Object.keys(START).map((name) => (statSync(join(root, name)).mode & 0o7777).toString(8));
  return { ...outcome, modes: modes.join(' ') };
}

describe.skipIf(process.platform === 'win32')('a change of permissions', () => {
  it.each([
    ['nothing', '750 755 644 755 644', 1],
    ['folders', '750 750 644 755 644', 2],
    ['files', '755 755 750 750 644', 2],
    ['everything', '750 750 750 750 644', 4],
  ])('reaches %s inside, and follows no link', async (inside, modes, changed) => {
    expect(await change({ set: 0o750, clear: 0o7027, inside })).toEqual({
      modes,
      changed,
      failed: 0,
      gaveUp: false,
      failures: [],
    });
  });

  it('can leave the execute bits of files alone', async () => {
    const { modes } = await change({ set: 0o775, clear: 0o7002, inside: 'everything', keepsExecute: true });
    expect(modes).toBe('775 775 664 775 644');
  });

  it('leaves the bits that are in neither mask', async () => {
    const { modes } = await change({ set: 0o020, clear: 0o004 }, ['top/script', 'top/in/text', 'top/link']);
    expect(modes).toBe('755 755 660 771 644');
  });

  it('goes on after a failure, and names it', async () => {
    const { modes, failures } = await change({ clear: 0o044 }, ['gone', 'outside']);
    expect(modes).toBe('755 755 644 755 600');
    expect(failures).toMatchObject([{ code: 'notFound', url: expect.stringMatching(/\/gone$/) }]);
  });
});

describeWith([vsftpd], 'a change of permissions on a server without SITE CHMOD', () => {
  it('gives up at the first refusal, and says that it did', async () => {
    const server = await startVsftpd({ config: ['chmod_enable=NO'] });
    onTestFinished(server.stop);
    for (const name of ['a', 'b']) writeFileSync(join(server.root, name), '');
    const session = new Session();
    onTestFinished(() => session.close());
    const run = new PermissionRun(session, { set: 0o100, clear: 0, inside: 'nothing', keepsExecute: false });
    const outcome = await run.perform(['a', 'b'].map((name) => new Url(server.url + name)));
    expect(outcome).toMatchObject({ changed: 0, gaveUp: true, failures: [{ code: 'unsupported' }] });
  });
});
