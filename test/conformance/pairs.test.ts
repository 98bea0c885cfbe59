import { chmodSync, lstatSync, readlinkSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { Session } from '../../engine/operations/session.ts';
import { UrlOperator } from '../../engine/url-operator.ts';
import { describeWith } from '../support/describe-with.ts';
import { withoutSshSettings } from '../support/no-ssh-settings.ts';
import { readSummary, summarize, type Tree, writeTree } from '../support/trees.ts';
import { type Backend, ONE_PER_SCHEME, type Place, type RunningBackend, sessionFor, WRITABLE } from './backends.ts';
import { awkwardNames, noise } from './samples.ts';

const LONG_AGO = new Date('2019-03-04T05:06:07Z');

function treeFor(source: Backend, target: Backend): Tree {
  return {
    ...Object.fromEntries(awkwardNames(source, target).map((name, index) => [name, `file ${index}`])),
    'sub #1/[deep]/large.bin': noise(1_300_001),
    'sub #1/empty file': '',
    script: '#!/bin/sh',
    ...(target.can('arrange') ? { 'empty folder': null } : {}),
  };
}

withoutSshSettings();

describeWith(
  ONE_PER_SCHEME.flatMap(({ needs }) => needs),
  'between protocols',
  () => {
    const running = new Map<Backend, RunningBackend>();
    let session: Session;
    const place = (backend: Backend): Place => (running.get(backend) as RunningBackend).place();
    beforeAll(async () => {
      for (const backend of ONE_PER_SCHEME) running.set(backend, await backend.start());
      session = sessionFor([...running.values()]);
    });
    afterAll(async () => {
      await session?.close();
      await Promise.all([...running.values()].map(({ stop }) => stop()));
    });

    for (const source of ONE_PER_SCHEME) {
      for (const target of ONE_PER_SCHEME.filter(({ can }) => can('write'))) {
        it(`copies a tree from ${source.scheme} to ${target.scheme}`, async () => {
          const [from, to, tree] = [place(source), place(target), treeFor(source, target)];
          writeTree(join(from.path, 'tree'), tree);
          writeTree(join(to.path, 'tree'), { script: 'an older and longer version' });
          chmodSync(join(from.path, 'tree/script'), 0o755);
          utimesSync(join(from.path, 'tree/script'), LONG_AGO, LONG_AGO);
          await new UrlOperator(from.url, { session }).copy('tree', to.url);
          expect(readSummary(join(to.path, 'tree'))).toEqual(summarize(tree));
          expect(readSummary(join(from.path, 'tree'))).toEqual(summarize(tree));
          const { mode, mtime } = statSync(join(to.path, 'tree/script'));
          if (source.can('permissions') && target.can('permissions')) expect(mode & 0o111).toBe(0o111);
          if (target.can('setTimes')) expect(mtime).toEqual(LONG_AGO);
        });
      }
    }

    for (const source of WRITABLE) {
      for (const target of WRITABLE) {
        it(`moves a tree from ${source.scheme} to ${target.scheme}`, async () => {
          const [from, to] = [place(source), place(target)];
          const tree = { 'a b/.hidden': 'x', 'a b/large': noise(400_000), empty: null, '%41': 'y' };
          writeTree(join(from.path, 'tree'), tree);
          await new UrlOperator(from.url, { session }).move('tree', to.url);
          expect(readSummary(join(to.path, 'tree'))).toEqual(summarize(tree));
          expect(readSummary(from.path)).toEqual({});
        });
      }
    }

    for (const source of WRITABLE.filter(({ can }) => can('makeLinks'))) {
      for (const target of WRITABLE) {
        it(`ends a copy with a link that loops, from ${source.scheme} to ${target.scheme}`, async () => {
          const [from, to] = [place(source), place(target)];
          writeTree(from.path, { 'tree/sub/file': 'x' });
          symlinkSync('..', join(from.path, 'tree/sub/back'));
          await new UrlOperator(from.url, { session }).copy('tree', to.url);
          const back = join(to.path, 'tree/sub/back');
          expect(lstatSync(join(to.path, 'tree/sub/file')).size).toBe(1);
          if (target.can('makeLinks')) expect(readlinkSync(back)).toBe('..');
          else expect(readSummary(to.path)).toEqual({ 'tree/sub/file': 'x' });
        });
      }
    }
  },
);
