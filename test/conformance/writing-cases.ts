import { readlinkSync, statSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'vitest';
import { UrlOperator } from '../../engine/url-operator.ts';
import { makeReadOnlyFolder } from '../support/temporary-folder.ts';
import { readSummary, summarize, writeTree } from '../support/trees.ts';
import { type Case, outcome } from './cases.ts';
import { awkwardNames, noise } from './samples.ts';

const LONG_AGO = Date.parse('2019-03-04T05:06:07Z');

/** Lends one buffer again and again, as a download does. */
async function* lent(content: Buffer): AsyncGenerator<Uint8Array> {
  const buffer = Buffer.alloc(100_003);
  for (let at = 0; at < content.length; at += buffer.length) yield buffer.subarray(0, content.copy(buffer, 0, at));
}

export const WRITING_CASES: Case[] = [
  {
    name: 'writes files with awkward names',
    needs: ['write'],
    async run({ session, url, path, backend }) {
      const tree = Object.fromEntries(awkwardNames(backend).map((name, index) => [name, `file ${index}`]));
      const puts = Object.entries(tree).map(([name, text]) =>
        session.run('put', url.child(name), { source: Buffer.from(text), size: text.length }),
      );
      await Promise.all(puts);
      expect(readSummary(path)).toEqual(tree);
    },
  },
  {
    name: 'writes a stream byte for byte, of a known size or not',
    needs: ['write'],
    async run({ session, url, path }) {
      const content = noise(4_200_001);
      await session.run('put', url.child('known'), { source: lent(content), size: content.length });
      await session.run('put', url.child('unknown'), { source: lent(content) });
      await session.run('put', url.child('empty'), { source: lent(Buffer.alloc(0)) });
      expect(readSummary(path)).toEqual(summarize({ known: content, unknown: content, empty: '' }));
    },
  },
  {
    name: 'leaves no old tail when a shorter file, or an empty one, replaces a longer',
    needs: ['write'],
    async run({ session, url, path }) {
      writeTree(path, { short: noise(64), empty: noise(64) });
      await session.run('put', url.child('short'), { source: Buffer.from('eleven long'), size: 11 });
      await session.run('put', url.child('empty'), { source: Buffer.alloc(0), size: 0 });
      expect(readSummary(path)).toEqual({ short: 'eleven long', empty: '' });
    },
  },
  {
    name: 'fails an upload whose source fails, and goes on working',
    needs: ['write'],
    async run({ session, url, path }) {
      async function* failing(): AsyncGenerator<Uint8Array> {
        yield noise(300_000);
        throw Object.assign(new Error('gone'), { code: 'ENOENT' });
      }
      const upload = session.run('put', url.child('broken'), { source: failing(), size: 900_000 });
      expect(await outcome(upload)).toBe('notFound');
      await session.run('put', url.child('next'), { source: Buffer.from('next'), size: 4 });
      expect(readSummary(path).next).toBe('next');
    },
  },
  {
    name: 'fails to write into a read-only folder, or over a folder',
    needs: ['write'],
    async run({ session, url, path, backend }) {
      writeTree(path, { 'folder/inner': 'kept' });
      const request = { source: Buffer.from('x'), size: 1 };
      expect(await outcome(session.run('put', url.child('folder'), request))).not.toBe('done');
      expect(readSummary(path)).toEqual({ 'folder/inner': 'kept' });
      if (backend.scheme === 'file' && process.getuid?.() === 0) return;
      makeReadOnlyFolder(join(path, 'locked'));
      const code = await outcome(session.run('put', url.child('locked').child('new'), request));
      // nginx answers with 500.
      expect(code).toBe(backend.name === 'nginx' ? 'serverBusy' : 'permissionDenied');
    },
  },
  {
    name: 'says that it cannot write',
    lacks: 'write',
    async run({ session, url, path }) {
      const code = await outcome(session.run('put', url.child('new'), { source: Buffer.from('x'), size: 1 }));
      expect(code).toMatch(/^(unsupported|permissionDenied)$/);
      expect(readSummary(path)).toEqual({});
    },
  },
  {
    name: 'carries an upload on from an offset',
    needs: ['resumeUpload'],
    async run({ session, url, path }) {
      const content = noise(500_000);
      writeTree(path, { file: content.subarray(0, 123_456) });
      await session.run('put', url.child('file'), { source: lent(content.subarray(123_456)), offset: 123_456 });
      expect(readSummary(path)).toEqual(summarize({ file: content }));
    },
  },
  {
    name: 'refuses an upload from an offset, and leaves the file alone',
    needs: ['write'],
    lacks: 'resumeUpload',
    async run({ session, url, path }) {
      writeTree(path, { file: 'start' });
      const upload = session.run('put', url.child('file'), { source: Buffer.from('end'), size: 3, offset: 5 });
      expect(await outcome(upload)).toBe('rangeRefused');
      expect(readSummary(path)).toEqual({ file: 'start' });
    },
  },
  {
    name: 'makes, renames and removes folders with awkward names',
    needs: ['arrange'],
    async run({ session, url, path, backend }) {
      for (const name of awkwardNames(backend)) {
        await session.run('mkdir', url.child(name), {});
        expect(readSummary(path)).toEqual({ [name]: null });
        await session.run('rename', url.child(name), { to: url.child('plain'), replace: false });
        await session.run('rename', url.child('plain'), { to: url.child(name), replace: false });
        await new UrlOperator(url, { session }).remove(url.child(name), { recursive: !backend.can('dotFiles') });
        expect(readSummary(path), name).toEqual({});
      }
    },
  },
  {
    name: 'renames and removes files with awkward names, and no other file',
    needs: ['arrange'],
    async run({ session, url, path, backend }) {
      const bystanders = { a: '', 'star and!': '', 'o copy': '', 'trailing space': '', 'leading space': '', hash: '' };
      for (const name of awkwardNames(backend)) {
        writeTree(path, { ...bystanders, plain: 'moved' });
        await session.run('rename', url.child('plain'), { to: url.child(name), replace: false });
        expect(readSummary(path)).toEqual({ ...bystanders, [name]: 'moved' });
        await session.run('remove', url.child(name), {});
        expect(readSummary(path), name).toEqual(bystanders);
      }
    },
  },
  {
    name: 'makes a folder under exactly its name, or fails and makes nothing',
    needs: ['arrange'],
    async run({ session, url, path, backend }) {
      const made: Record<string, null> = {};
      for (const name of awkwardNames()) {
        const code = await outcome(session.run('mkdir', url.child(name), {}));
        if (code === 'done') made[name] = null;
        else expect(awkwardNames(backend)).not.toContain(name);
      }
      expect(readSummary(path)).toEqual(made);
    },
  },
  {
    name: 'says alreadyExists of a folder whose name is taken',
    needs: ['arrange'],
    async run({ session, url, path }) {
      writeTree(path, { file: 'x', folder: null });
      expect(await outcome(session.run('mkdir', url.child('folder'), {}))).toBe('alreadyExists');
      expect(await outcome(session.run('mkdir', url.child('file'), {}))).toBe('alreadyExists');
      expect(await outcome(session.run('mkdir', url.child('missing').child('below'), {}))).toBe('notFound');
    },
  },
  {
    name: 'does not remove a folder that holds something, even something hidden',
    needs: ['arrange'],
    async run({ session, url, path, backend }) {
      const tree = { 'full/file': 'x', 'shy/.hidden': 'x' };
      writeTree(path, tree);
      expect(await outcome(session.run('remove', url.child('full'), {}))).toBe('notEmpty');
      const code = await outcome(session.run('remove', url.child('shy'), { isDirectory: true }));
      expect(code).toBe(backend.can('dotFiles') ? 'notEmpty' : 'unsupported');
      expect(readSummary(path)).toEqual(tree);
    },
  },
  {
    name: 'says notFound of removing or renaming what is missing',
    needs: ['arrange'],
    async run({ session, url, path }) {
      writeTree(path, { other: 'kept' });
      expect(await outcome(session.run('remove', url.child('missing'), {}))).toBe('notFound');
      const rename = session.run('rename', url.child('missing'), { to: url.child('other'), replace: true });
      expect(await outcome(rename)).toBe('notFound');
      expect(readSummary(path)).toEqual({ other: 'kept' });
    },
  },
  {
    name: 'renames over a file only when told to',
    needs: ['arrange'],
    async run({ session, url, path }) {
      writeTree(path, { new: 'new', 'folder/old': 'old' });
      const to = url.child('folder').child('old');
      expect(await outcome(new UrlOperator(url, { session }).rename('new', to))).toBe('alreadyExists');
      expect(readSummary(path)).toEqual({ new: 'new', 'folder/old': 'old' });
      await session.run('rename', url.child('new'), { to, replace: true });
      expect(readSummary(path)).toEqual({ 'folder/old': 'new' });
    },
  },
  {
    name: 'never replaces a folder with a file',
    needs: ['arrange'],
    async run({ session, url, path }) {
      const tree = { file: 'file', 'folder/inner': 'inner' };
      writeTree(path, tree);
      const rename = session.run('rename', url.child('file'), { to: url.child('folder'), replace: true });
      expect(await outcome(rename)).not.toBe('done');
      expect(readSummary(path)).toEqual(tree);
    },
  },
  {
    name: 'makes missing parents, and removes a whole tree',
    needs: ['arrange'],
    async run({ session, url, path }) {
      const operator = new UrlOperator(url, { session });
      await operator.mkdir('a/b c/d', { parents: true });
      expect(readSummary(path)).toEqual({ 'a/b c/d': null });
      writeTree(path, { 'a/.hidden': '', 'a/b c/file': '', ab: 'kept' });
      await operator.remove('a', { recursive: true });
      expect(readSummary(path)).toEqual({ ab: 'kept' });
    },
  },
  {
    name: 'says that it cannot rename',
    lacks: 'arrange',
    async run({ session, url, path }) {
      writeTree(path, { file: 'x' });
      expect(await outcome(new UrlOperator(url, { session }).rename('file', 'other'))).toBe('unsupported');
      expect(readSummary(path)).toEqual({ file: 'x' });
    },
  },
  {
    name: 'sets the time and permissions, with an upload and afterwards',
    needs: ['setTimes', 'permissions'],
    async run({ session, url, path }) {
      const attributes = { modified: LONG_AGO, permissions: 0o751 };
      writeTree(path, { 'set later': 'x' });
      await session.run('put', url.child('set at once'), { source: Buffer.from('x'), size: 1, ...attributes });
      await session.run('setAttributes', url.child('set later'), attributes);
      for (const name of ['set at once', 'set later']) {
        const { mtimeMs, mode } = statSync(join(path, name));
        expect({ modified: mtimeMs, permissions: mode & 0o7777 }, name).toEqual(attributes);
      }
      const listed = await session.run('listChildren', url, {});
      expect(listed.map(({ permissions }) => permissions)).toEqual([0o751, 0o751]);
    },
  },
  {
    name: 'says that it cannot set permissions',
    lacks: 'permissions',
    async run({ session, url, path }) {
      writeTree(path, { file: 'x' });
      expect(await outcome(session.run('setAttributes', url.child('file'), { permissions: 0o700 }))).toBe(
        'unsupported',
      );
    },
  },
  {
    name: 'makes links, and tells where they point',
    needs: ['makeLinks'],
    async run({ session, url, path }) {
      await session.run('link', url.child('link'), { target: '../no where' });
      expect(readlinkSync(join(path, 'link'))).toBe('../no where');
      const { type, target, targetType } = await session.run('stat', url.child('link'), {});
      // ProFTPD makes the target absolute.
      expect([type, resolve(path, String(target)), targetType]).toEqual(['link', resolve(path, '../no where'), null]);
      expect(await outcome(session.run('link', url.child('link'), { target: 'other' }))).toBe('alreadyExists');
    },
  },
  {
    name: 'renames a link or refuses to, and never moves what it leads to',
    needs: ['arrange', 'setTimes'],
    async run({ session, url, path }) {
      writeTree(path, { file: 'x' });
      symlinkSync('file', join(path, 'link'));
      const code = await outcome(new UrlOperator(url, { session }).rename('link', 'renamed'));
      expect(code).toMatch(/^(done|unsupported)$/);
      expect(readlinkSync(join(path, code === 'done' ? 'renamed' : 'link'))).toBe('file');
      expect(readSummary(path).file).toBe('x');
    },
  },
  {
    name: 'deletes links, and never what they lead to',
    needs: ['arrange', 'setTimes'],
    async run({ session, url, path }) {
      writeTree(path, { 'kept/file': 'x', 'tree/sub/file': 'x' });
      symlinkSync('kept', join(path, 'direct'));
      symlinkSync('../../kept', join(path, 'tree/sub/out'));
      symlinkSync('..', join(path, 'tree/sub/back'));
      const operator = new UrlOperator(url, { session });
      await operator.remove('direct', { recursive: true });
      await operator.remove('tree', { recursive: true });
      expect(readSummary(path)).toEqual({ 'kept/file': 'x' });
    },
  },
];
