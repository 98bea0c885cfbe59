import { chmodSync, closeSync, openSync, symlinkSync, utimesSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { opensAsFolder, type UrlInfo } from '../../shared/url-info.ts';
import { writeTree } from '../support/trees.ts';
import { type Case, outcome } from './cases.ts';
import { awkwardNames, noise } from './samples.ts';

const namesOf = (entries: UrlInfo[]): string[] => entries.map(({ name }) => name).sort();
const LONG_AGO = new Date('2019-03-04T05:06:07Z');

export const READING_CASES: Case[] = [
  {
    name: 'lists an empty folder as empty',
    async run({ session, url }) {
      expect(await session.run('listChildren', url, {})).toEqual([]);
    },
  },
  {
    name: 'lists files and folders with their types, sizes and times',
    async run({ session, url, path }) {
      writeTree(path, { 'file.bin': noise(700), empty: '', 'folder/inner': 'x' });
      utimesSync(join(path, 'file.bin'), LONG_AGO, LONG_AGO);
      const entries = await session.run('listChildren', url, {});
      expect(entries.map(({ name, type }) => `${type} ${name}`).sort()).toEqual([
        'directory folder',
        'file empty',
        'file file.bin',
      ]);
      const file = entries.find(({ name }) => name === 'file.bin') as UrlInfo;
      expect(file.size).toBe(700);
      expect(Math.abs(Number(file.modified) - LONG_AGO.getTime())).toBeLessThan(file.timePrecision);
    },
  },
  {
    name: 'lists awkward names exactly, and reads each file by its listed name',
    async run({ session, url, path, backend }) {
      const names = awkwardNames(backend).sort();
      writeTree(path, Object.fromEntries(names.map((name, index) => [name, `file ${index}`])));
      const listing = session.run('listChildren', url, {});
      expect(namesOf(await listing)).toEqual(names);
      expect(listing.problems).toEqual([]);
      for (const [index, name] of names.entries()) {
        expect(String(await session.run('get', url.child(name), {})), name).toBe(`file ${index}`);
        expect(await session.run('stat', url.child(name), {})).toMatchObject({ name, type: 'file' });
      }
    },
  },
  {
    name: 'opens folders with awkward names',
    async run({ session, url, path, backend }) {
      const names = awkwardNames(backend);
      writeTree(path, Object.fromEntries(names.map((name, index) => [`${name}/inner ${index}`, ''])));
      for (const [index, name] of names.entries()) {
        expect(namesOf(await session.run('listChildren', url.child(name), {})), name).toEqual([`inner ${index}`]);
      }
    },
  },
  {
    name: 'lists a folder of 1,500 entries whole',
    async run({ session, url, path }) {
      const names = Array.from({ length: 1500 }, (_, index) => `entry-${index}`);
      writeTree(path, Object.fromEntries(names.map((name) => [name, ''])));
      expect(namesOf(await session.run('listChildren', url, {}))).toEqual(names.sort());
    },
  },
  {
    name: 'describes a file exactly, and a folder as one',
    async run({ session, url, path }) {
      writeTree(path, { file: noise(123_457), folder: null });
      utimesSync(join(path, 'file'), LONG_AGO, LONG_AGO);
      const exact = { type: 'file', size: 123_457, sizeIsEstimate: false, modified: LONG_AGO.getTime() };
      expect(await session.run('stat', url.child('file'), {})).toMatchObject(exact);
      expect(await session.run('stat', url.child('folder'), {})).toMatchObject({ name: 'folder', type: 'directory' });
    },
  },
  {
    name: 'says notFound of what is missing, and goes on working',
    async run({ session, url }) {
      for (const missing of [url.child('missing'), url.child('missing').child('below')]) {
        for (const type of ['stat', 'get', 'listChildren'] as const) {
          expect(await outcome(session.run(type, missing, {})), `${type} ${missing.baseName}`).toBe('notFound');
        }
      }
      expect(await session.run('listChildren', url, {})).toEqual([]);
    },
  },
  {
    name: 'does not list a file as a folder',
    async run({ session, url, path }) {
      writeTree(path, { file: 'text' });
      expect(await outcome(session.run('listChildren', url.child('file'), {}))).toMatch(/^(notADirectory|notFound)$/);
    },
  },
  {
    name: 'does not read a folder as a file',
    needs: ['arrange'],
    async run({ session, url, path }) {
      writeTree(path, { 'folder/inner': 'x' });
      expect(await outcome(session.run('get', url.child('folder'), {}))).toBe('isADirectory');
    },
  },
  {
    name: 'never shows a folder that it may not read as empty',
    async run({ session, url, path, backend }) {
      writeTree(path, { 'locked/secret': 'x' });
      chmodSync(join(path, 'locked'), 0);
      const result = await session.run('listChildren', url.child('locked'), {}).then(namesOf, ({ code }) => code);
      chmodSync(join(path, 'locked'), 0o755);
      // Root may read anything, and so may Pure-FTPd, which keeps that power of root's.
      const mayRead = backend.name === 'Pure-FTPd' || (backend.scheme === 'file' && process.getuid?.() === 0);
      // nginx answers such a PROPFIND with 500.
      const refusal = backend.name.includes('nginx with WebDAV') ? 'serverBusy' : 'permissionDenied';
      expect(mayRead ? [['secret'], refusal] : [refusal]).toContainEqual(result);
    },
  },
  {
    name: 'reads files of awkward sizes byte for byte, whatever it was told of their size',
    async run({ session, url, path }) {
      for (const size of [0, 1, 32_768, 262_145, 3_000_001]) {
        const content = noise(size);
        writeTree(path, { [size]: content });
        for (const sizeHint of [undefined, size, 100]) {
          const read = await session.run('get', url.child(String(size)), { sizeHint });
          expect(read.equals(content), `${size} bytes, told ${sizeHint}`).toBe(true);
        }
      }
    },
  },
  {
    name: 'reads ranges',
    async run({ session, url, path }) {
      const content = noise(1_500_000);
      writeTree(path, { file: content });
      const ranges = [{ offset: 1_234_567 }, { offset: 0, length: 10 }, { offset: 70_001, length: 1_100_000 }];
      for (const { offset, length } of [...ranges, { offset: 1_499_990, length: 100 }]) {
        const read = await session.run('get', url.child('file'), { offset, length });
        expect(read.equals(content.subarray(offset, length && offset + length)), `${offset}+${length}`).toBe(true);
      }
    },
  },
  {
    name: 'reads across the 4 GiB mark',
    async run({ session, url, path }) {
      const [tail, offset] = [noise(2000), 2 ** 32 - 1000];
      const file = openSync(join(path, 'huge'), 'w');
      writeSync(file, tail, 0, tail.length, offset);
      closeSync(file);
      expect((await session.run('stat', url.child('huge'), {})).size).toBe(2 ** 32 + 1000);
      expect(await session.run('get', url.child('huge'), { offset })).toEqual(tail);
    },
  },
  {
    name: 'keeps many small files apart when they are asked for at once, one of them missing',
    async run({ session, url, path }) {
      const contents = Array.from({ length: 60 }, (_, index) => noise(index * 97, index));
      writeTree(path, Object.fromEntries([...contents.entries()].filter(([index]) => index !== 30)));
      const reads = contents.map(({ length }, index) =>
        session.run('get', url.child(String(index)), { sizeHint: length }, { isSmall: true }).then(
          (read) => read.equals(contents[index] as Buffer),
          ({ code }) => code,
        ),
      );
      expect(await Promise.all(reads)).toEqual(contents.map((_, index) => index !== 30 || 'notFound'));
    },
  },
  {
    name: 'stops in the middle of a download, and goes on working',
    async run({ session, url, path }) {
      writeTree(path, { large: Buffer.alloc(12_000_000), small: 'small' });
      const download = session.run('get', url.child('large'), { sink: () => download.stop() });
      expect(await outcome(download)).toBe('stopped');
      expect(String(await session.run('get', url.child('small'), {}))).toBe('small');
    },
  },
  {
    name: 'shows links as links, and opens one that leads to a folder',
    needs: ['seeLinks'],
    async run({ session, url, path }) {
      writeTree(path, { 'folder/inner': 'x', file: 'content' });
      symlinkSync('folder', join(path, 'to folder'));
      symlinkSync('file', join(path, 'to file'));
      const entries = await session.run('listChildren', url, {});
      const links = entries.filter(({ type }) => type === 'link');
      expect(links.map((link) => [link.name, opensAsFolder(link)]).sort()).toEqual([
        ['to file', false],
        ['to folder', true],
      ]);
      expect(namesOf(await session.run('listChildren', url.child('to folder'), {}))).toEqual(['inner']);
      expect(await session.run('stat', url.child('to file'), { follow: true })).toMatchObject({
        type: 'file',
        size: 7,
      });
    },
  },
];
