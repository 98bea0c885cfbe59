import { chmodSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Url } from '../../../../shared/url.ts';
import { backendSuite } from '../../../conformance/backend-suite.ts';
import { BACKENDS, WRITABLE } from '../../../conformance/backends.ts';
import { awkwardNames } from '../../../conformance/samples.ts';
import { describeWith, startVsftpd, temporaryFolder, vsftpd } from '../../../servers/index.ts';
import { startScriptedFtp } from '../../../servers/scripted-ftp.ts';
import { withoutSshSettings } from '../../../support/no-ssh-settings.ts';
import { readSummary, summarize, writeTree } from '../../../support/trees.ts';
import { folder, openSession } from '../stage.ts';
import { edit, LONG_AGO, setTime, syncing } from './syncing.ts';

withoutSshSettings();
const TREE = { 'index.txt': 'one', 'a/b/deep.txt': 'two', 'a/empty file': '' };

function filled(path, tree) {
  writeTree(path, tree);
  for (const name of Object.keys(tree)) if (!name.includes('\udce9')) setTime(join(path, name), LONG_AGO + 1500);
  return path;
}

for (const backend of BACKENDS) {
  describeWith(backend.needs, `synchronising with ${backend.name}`, () => {
    const suite = backendSuite(backend);
    const odd = awkwardNames(backend).filter((name) => !name.includes('\udce9'));
    const tree = { ...TREE, ...Object.fromEntries(odd.map((name) => [`odd [1]/${name}`, 'x'])) };

    it('downloads once, and finds an edit of the same size in the same minute', async () => {
      const [remote, local] = [suite.running.place(), temporaryFolder()];
      filled(remote.path, tree);
      const sync = syncing(suite.session, remote.url, new Url(local), { deletes: true });
      expect((await sync.run()).error).toBe(null);
      expect([readSummary(local), await sync.actions()]).toEqual([summarize(tree), []]);
      edit(join(remote.path, 'index.txt'), 'ONE', LONG_AGO + 4000);
      rmSync(join(remote.path, 'a/b'), { recursive: true });
      expect(await sync.actions()).toEqual(['deleteRight a/b', 'deleteRight a/b/deep.txt', 'toRight index.txt']);
    });

    if (!backend.can('write')) return;
    it('uploads once, and finds edits of the same size on either side', async () => {
      const [remote, local] = [
        suite.running.place(),
        filled(temporaryFolder(), { ...tree, '.dot': 'x', 'a/index.html': '<p>Hello</p>' }),
      ];
      const sync = syncing(suite.session, new Url(local), remote.url.child('new'));
      expect((await sync.run()).error).toBe(null);
      expect(readSummary(join(remote.path, 'new'))).toEqual(readSummary(local));
      expect([await sync.actions(), await sync.actions({ direction: 'both' })]).toEqual([[], []]);
      expect((await sync.plan()).problems).toEqual([]);
      edit(join(local, 'index.txt'), 'ONE', LONG_AGO + 4000);
      edit(join(remote.path, 'new/a/b/deep.txt'), 'TWO', Date.now() + 5000);
      expect(await sync.actions({ direction: 'both' })).toEqual(['toLeft a/b/deep.txt', 'toRight index.txt']);
      expect((await sync.run()).error).toBe(null);
      expect([readSummary(join(remote.path, 'new')), await sync.actions()]).toEqual([readSummary(local), []]);
    });

    it('does not overwrite a target that changed after the plan', async () => {
      const [remote, local] = [suite.running.place(), temporaryFolder()];
      filled(remote.path, { file: 'old' });
      writeTree(local, { file: 'newest' });
      const sync = syncing(suite.session, new Url(local), remote.url);
      const plan = await sync.plan();
      edit(join(remote.path, 'file'), 'OLD', LONG_AGO + 4000);
      expect([(await sync.carryOut(plan)).error?.code, readSummary(remote.path)]).toEqual([
        'alreadyExists',
        { file: 'OLD' },
      ]);
    });

    if (backend.can('seeLinks')) {
      it('deletes a link and not what it leads to, and copies one once', async () => {
        const [remote, outside, local] = [suite.running.place(), suite.running.place(), temporaryFolder()];
        filled(outside.path, { precious: '1' });
        filled(remote.path, { file: '2' });
        symlinkSync(`../${outside.url.baseName}`, join(remote.path, 'link'));
        const down = syncing(suite.session, remote.url, new Url(local));
        expect((await down.run()).error).toBe(null);
        expect(await down.actions()).toEqual([]);
        rmSync(join(local, 'link'), { recursive: true });
        await down.run({ direction: 'toLeft', deletes: true });
        expect([readSummary(remote.path), readSummary(outside.path)]).toEqual([{ file: '2' }, { precious: '1' }]);
      });
    }

    if (!backend.can('dotFiles')) {
      it('does not delete what the source only hides', async () => {
        const [remote, local] = [suite.running.place(), temporaryFolder()];
        for (const path of [remote.path, local]) filled(path, { '.htaccess': '1', file: '2' });
        writeTree(local, { '.extra': '3' });
        expect(await syncing(suite.session, remote.url, new Url(local)).actions({ deletes: true })).toEqual([
          'deleteRight .extra',
        ]);
      });
    }

    if (!WRITABLE.includes(backend)) return;
    it('deletes extra files, but not excluded ones', async () => {
      const [remote, local] = [suite.running.place(), filled(temporaryFolder(), { kept: '1' })];
      filled(remote.path, { 'gone/deep/a': '', 'logs/today.log': '2', 'logs/b': '', 'uploads/c': '3' });
      await syncing(suite.session, new Url(local), remote.url, {
        deletes: true,
        excludes: ['*.log', '/uploads/'],
      }).run();
      expect(readSummary(remote.path)).toEqual({ kept: '1', 'logs/today.log': '2', 'uploads/c': '3' });
    });

    it('refuses a source that is missing', async () => {
      const local = filled(temporaryFolder(), { kept: '1' });
      const sync = syncing(suite.session, suite.running.place().url.child('typo'), new Url(local), { deletes: true });
      await expect(sync.run()).rejects.toMatchObject({ code: 'notFound' });
    });

    // Root reads any local folder, but no server has its powers.
    it.skipIf(backend.scheme === 'file' && process.getuid?.() === 0)(
      'deletes nothing when a folder cannot be listed',
      async () => {
        const [remote, local] = [suite.running.place(), filled(temporaryFolder(), { 'shut/a': '1', extra: '2' })];
        filled(remote.path, { 'shut/a': '1', fresh: '3' });
        chmodSync(join(remote.path, 'shut'), 0);
        onTestFinished(() => chmodSync(join(remote.path, 'shut'), 0o755));
        const sync = syncing(suite.session, remote.url, new Url(local), { deletes: true });
        const plan = await sync.plan();
        await sync.carryOut(plan);
        expect([plan.problems.length, readSummary(local)]).toEqual([1, { 'shut/a': '1', extra: '2', fresh: '3' }]);
      },
    );
  });
}

describeWith(vsftpd, 'a server with an awkward clock', () => {
  it.each([
    ['lists another zone', { env: { TZ: 'XXX-5:45' }, config: ['use_localtime=YES'] }],
    ['cannot set times', { config: ['mdtm_write=NO'] }],
    ['tells times only in listings', { env: { TZ: 'XXX+8' }, config: ['use_localtime=YES', 'cmds_denied=MDTM'] }],
  ])('is sent nothing twice when it %s', async (_, options) => {
    const server = await startVsftpd(options);
    onTestFinished(server.stop);
    const [local, copy] = [filled(temporaryFolder(), TREE), temporaryFolder()];
    const session = openSession();
    const up = syncing(session, new Url(local), new Url(server.url));
    const down = syncing(session, new Url(server.url), new Url(copy));
    await up.run();
    await down.run();
    expect(readSummary(copy)).toEqual(TREE);
    expect([await up.actions(), await up.actions({ direction: 'both' }), await down.actions()]).toEqual([[], [], []]);
    edit(join(local, 'index.txt'), 'ONE', LONG_AGO + 4000);
    expect(await up.actions()).toEqual(['toRight index.txt']);
  });
});

it('deletes nothing after an FTP listing with a line that it cannot read', async () => {
  const lines = '-rw-r--r-- 1 me me 1 Jan 01 2020 a\r\n?? b is here too\r\n';
  const server = await startScriptedFtp({ files: { '/a': '1' }, on: { LIST: (session) => session.send(lines) } });
  onTestFinished(server.stop);
  const local = folder({ b: '2' });
  const sync = syncing(openSession(), new Url(server.url), local.url(), { deletes: true });
  const plan = await sync.plan();
  await sync.carryOut(plan);
  expect([plan.problems[0].code, local.read()]).toEqual(['incompleteListing', { a: '1', b: '2' }]);
});
