import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { removeTree } from '../../../../engine/operations/folders.ts';
import { apache, describeWith, makeReadOnlyFolder, nginx, startApache, startNginx } from '../../../servers/index.ts';
import type { TestServer } from '../../../servers/server.ts';
import { AWKWARD_NAMES, connect, failure, lend } from '../http/web-client.ts';

const SERVERS = [
  ['nginx', nginx, () => startNginx({ dav: true, auth: 'basic' })],
  ['Apache', apache, () => startApache({ dav: true, auth: 'digest', tls: true })],
] as const;

for (const [title, need, start] of SERVERS) {
  describeWith(need, `WebDAV on ${title}`, () => {
    let server: TestServer;
    beforeAll(async () => {
      server = await start();
    });
    afterAll(() => server.stop());

    /** A folder of its own, which holds `files`. */
    function open(files: Record<string, string> = {}) {
      const name = randomBytes(4).toString('hex');
      const local = (path = '') => join(server.root, name, path);
      mkdirSync(local());
      for (const [path, text] of Object.entries(files)) {
        mkdirSync(dirname(local(path)), { recursive: true });
        writeFileSync(local(path), text);
      }
      const client = connect(server.url + name, { ca: server.caFile });
      const rename = (from, to, replace = false) => client.run('rename', from, { to: client.at(to), replace });
      return { ...client, local, rename, stored: (path) => readFileSync(local(path), 'utf8') };
    }
    const codeOf = async (operation) => (await failure(operation)).code;

    it.each(AWKWARD_NAMES)('makes, lists, renames and removes a folder and a file named %j', async (name) => {
      const { run, put, names, text, rename, local } = open();
      await run('mkdir', name);
      await put(`${name}/first`, 'bytes');
      await rename(`${name}/first`, `${name}/${name}`);
      expect([await names(), await names(name)]).toEqual([[name], [name]]);
      expect(await text(`${name}/${name}`)).toBe('bytes');
      await rename(name, 'plain');
      expect(readdirSync(local('plain'))).toEqual([name]);
      await run('remove', `plain/${name}`);
      expect(readdirSync(local('plain'))).toEqual([]);
    });

    it('describes files and folders as a download does', async () => {
      const { run } = open({ 'folder/file': 'abc' });
      const get = run('get', 'folder/file');
      await get;
      const { size, modified } = get.opened;
      const described = await run('stat', 'folder/file');
      expect(described).toMatchObject({ name: 'file', type: 'file', size, modified });
      expect([null, get.opened.etag]).toContain(described.etag);
      expect(await run('listChildren', 'folder')).toEqual([described]);
      expect(await run('stat', 'folder')).toMatchObject({ name: 'folder', type: 'directory', size: null });
    });

    it('stores a stream as its first request, before any challenge', async () => {
      const { run, local } = open();
      const bytes = randomBytes(5_000_000);
      await run('put', 'file', { source: lend(bytes), size: bytes.length });
      expect(readFileSync(local('file')).equals(bytes)).toBe(true);
    });

    it('names the cause of each failure', async () => {
      const { run, put, rename, local } = open({ file: '', 'folder/child': '' });
      makeReadOnlyFolder(local('locked'));
      const codes = {
        notFound: [
          () => run('stat', 'no'),
          () => run('stat', 'file/no'),
          () => run('listChildren', 'no'),
          () => run('remove', 'no'),
          () => run('mkdir', 'no/child'),
          () => put('no/child', 'text'),
          () => rename('no', 'other'),
        ],
        alreadyExists: [() => run('mkdir', 'file'), () => run('mkdir', 'folder'), () => rename('folder', 'file')],
        isADirectory: [() => put('folder', 'text'), () => run('get', 'folder')],
        notADirectory: [() => run('listChildren', 'file')],
        notEmpty: [() => run('remove', 'folder')],
        permissionDenied: [() => put('locked/file', 'text'), () => run('mkdir', 'locked/folder')],
      };
      for (const [code, attempts] of Object.entries(codes)) {
        for (const attempt of attempts) expect.soft(await codeOf(attempt()), String(attempt)).toBe(code);
      }
    });

    it('replaces a file only when told to, and a folder never', async () => {
      const { rename, stored } = open({ new: 'new', old: 'old', 'folder/child': 'child' });
      expect(await codeOf(rename('new', 'old'))).toBe('alreadyExists');
      expect(await codeOf(rename('new', 'folder', true))).toBe('isADirectory');
      expect([stored('old'), stored('folder/child')]).toEqual(['old', 'child']);
      await rename('new', 'old', true);
      expect(stored('old')).toBe('new');
    });

    it('copies on the server', async () => {
      const { run, at, stored } = open({ source: 'new', old: 'older' });
      for (const name of ['fresh', 'old']) await run('serverCopy', 'source', { to: at(name), peer: null });
      expect(['source', 'fresh', 'old'].map(stored)).toEqual(['new', 'new', 'new']);
    });

    it('never deletes a hidden file with a folder that only looks empty', async () => {
      const { run, session, at, local } = open({ 'folder/.hidden': 'kept' });
      expect(await codeOf(run('remove', 'folder', { isDirectory: true }))).toMatch(/notEmpty|unsupported/);
      expect(readdirSync(local('folder'))).toEqual(['.hidden']);
      expect(session.facts(at('')).removesOnlyEmptyFolders).toBe(title === 'Apache');
    });

    it('deletes a whole tree on request', async () => {
      const { session, at, local } = open({ 'tree/.hidden': '', 'tree/a/b': '' });
      await removeTree(session, at('tree'), new AbortController().signal);
      expect(existsSync(local('tree'))).toBe(false);
    });
  });
}
